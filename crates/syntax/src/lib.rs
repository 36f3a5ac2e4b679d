//! Internal to qsym, with no stable API: the text of the .qr language.
