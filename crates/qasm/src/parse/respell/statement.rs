//! The shape of each kind of statement.

use super::Respeller;
use crate::error::{Result, syntax, too_large};
use crate::parse::token::{Kind, MAX_NESTING, TYPES};

impl Respeller<'_, '_> {
    pub(super) fn statement(&mut self, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            return Err(too_large(format!("statements nest more than {MAX_NESTING} deep"), self.last));
        }
        let keyword = self.peek();
        match keyword {
            ";" => drop(self.take(1)),
            "{" => self.block(depth)?,
            "if" | "while" => {
                self.expect(keyword)?;
                self.group("(")?;
                self.body(depth)?;
                if keyword == "if" && self.peek() == "else" {
                    self.expect("else")?;
                    self.body(depth)?;
                }
            }
            "for" => self.for_loop(depth)?,
            "switch" => self.switch(depth)?,
            "gate" => self.gate(depth)?,
            "def" => self.subroutine(depth)?,
            _ => {
                self.simple()?;
                if self.peek() != ";" {
                    return Err(syntax("expected `;` after this", self.last));
                }
                self.expect(";")?;
            }
        }
        Ok(())
    }

    fn block(&mut self, depth: usize) -> Result<()> {
        self.expect("{")?;
        while self.peek() != "}" {
            self.statement(depth + 1)?;
        }
        self.expect("}")
    }

    /// A block, or one statement that gets braces.
    fn body(&mut self, depth: usize) -> Result<()> {
        if self.peek() == "{" {
            return self.block(depth);
        }
        self.add("{");
        self.statement(depth + 1)?;
        self.add("}");
        Ok(())
    }

    fn ty(&mut self) -> Result<()> {
        if !TYPES.contains(&self.peek()) {
            return Err(self.expected("a type"));
        }
        self.expect(self.peek())?;
        let size = self.take_group("[");
        self.copy(size)
    }

    /// `qreg q[2]` becomes `qubit[2] q`.
    fn typed_name(&mut self) -> Result<()> {
        let ty = match self.peek() {
            "qreg" => "qubit",
            "creg" => "bit",
            _ => return self.ty().and_then(|()| self.name()),
        };
        let span = self.take(1)[0].span;
        self.write(ty, span);
        if self.rest.first().is_none_or(|token| token.kind != Kind::Name) {
            return Err(self.expected("a name"));
        }
        let (name, size) = (self.take(1), self.take_group("["));
        self.copy(size).and_then(|()| self.copy(name))
    }

    fn for_loop(&mut self, depth: usize) -> Result<()> {
        self.expect("for")?;
        // Early drafts of the language, and Qiskit until recently, left the type out.
        if self.rest.get(1).is_some_and(|token| token.text == "in") {
            self.add("int");
        } else {
            self.ty()?;
        }
        self.name()?;
        self.expect("in")?;
        match self.peek() {
            open @ ("[" | "{") => self.group(open)?,
            _ => {
                self.name()?;
                let index = self.take_group("[");
                self.copy(index)?;
            }
        }
        self.body(depth)
    }

    fn switch(&mut self, depth: usize) -> Result<()> {
        self.expect("switch")?;
        self.group("(")?;
        self.expect("{")?;
        // Qiskit exports a `default` alone, and the parser wants a case before it.
        if self.peek() == "default" {
            ["case", "0", "{", "}"].into_iter().for_each(|text| self.add(text));
        } else if self.peek() != "case" {
            return Err(self.expected("`case`"));
        }
        while self.peek() == "case" {
            self.expect("case")?;
            self.copy_until(|token| token.text == "{")?;
            self.block(depth + 1)?;
        }
        if self.peek() == "default" {
            self.expect("default")?;
            self.block(depth + 1)?;
        }
        self.expect("}")
    }

    fn gate(&mut self, depth: usize) -> Result<()> {
        self.expect("gate")?;
        self.name()?;
        if self.rest.get(1).is_some_and(|token| token.text == ")") {
            self.take(2);
        } else if self.peek() == "(" {
            self.expect("(")?;
            self.list(")", Self::name)?;
            self.expect(")")?;
        }
        self.list("{", Self::name)?;
        self.block(depth)
    }

    fn subroutine(&mut self, depth: usize) -> Result<()> {
        self.expect("def")?;
        self.name()?;
        self.expect("(")?;
        self.list(")", Self::typed_name)?;
        self.expect(")")?;
        if self.peek() == "->" {
            self.expect("->")?;
            self.ty()?;
        }
        self.block(depth)
    }

    fn list(&mut self, end: &str, item: fn(&mut Self) -> Result<()>) -> Result<()> {
        while self.peek() != end {
            item(self)?;
            if self.peek() != end {
                self.expect(",").map_err(|_| self.expected(&format!("`,` or `{end}`")))?;
            }
        }
        Ok(())
    }

    /// A statement that holds no other, without its `;`.
    fn simple(&mut self) -> Result<()> {
        let keyword = self.peek();
        let is_declaration = TYPES.contains(&keyword) || matches!(keyword, "qreg" | "creg");
        match keyword {
            "break" | "continue" => return self.expect(keyword),
            "include" => {
                self.expect(keyword)?;
                let file = self.rest.first().filter(|token| token.kind == Kind::Text);
                let span = file.ok_or_else(|| self.expected("the name of a file, in quotes"))?.span;
                self.take(1);
                self.write("\"file\"", span);
                return Ok(());
            }
            "const" | "input" | "output" => self.expect(keyword).and_then(|()| self.typed_name())?,
            "let" => self.expect(keyword).and_then(|()| self.name())?,
            _ if is_declaration => self.typed_name()?,
            "reset" | "barrier" | "return" => {
                self.expect(keyword)?;
                let operands = self.take_until(|_| false);
                let encloses = keyword == "return" && !operands.is_empty();
                encloses.then(|| self.add("("));
                self.copy(operands)?;
                encloses.then(|| self.add(")"));
                return Ok(());
            }
            _ => return self.instruction(),
        }
        if self.peek() == "=" {
            self.expect("=")?;
            self.copy_until(|_| false)?;
        }
        Ok(())
    }

    /// A gate, a call or an assignment. `measure q -> c` becomes `c = measure q`.
    fn instruction(&mut self) -> Result<()> {
        let is_measure = self.peek() == "measure";
        let tokens = self.take_until(|token| is_measure && token.text == "->");
        if tokens.is_empty() {
            return Err(self.expected("a statement"));
        }
        if self.peek() == "->" {
            let arrow = self.take(1)[0].span;
            self.copy_until(|_| false)?;
            self.write("+=", arrow);
        }
        self.copy(tokens)
    }
}
