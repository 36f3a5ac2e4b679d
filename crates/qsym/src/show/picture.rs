//! Plots as SVG.

use super::{decimal, run};
use crate::Error;
use crate::curve::{Plot, Sample};
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use qsym_simulate::Run;

const SIZE: (u32, u32) = (720, 440);
const FONT: (&str, u32) = ("sans-serif", 18);
/// Colours that stay apart under the common kinds of colour blindness.
const COLOURS: [RGBColor; 4] =
    [RGBColor(0, 114, 178), RGBColor(213, 94, 0), RGBColor(0, 158, 115), RGBColor(204, 121, 167)];
/// More points than this are drawn as a line alone.
const MARKED_POINTS: usize = 60;

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Drawn = Result<(), Box<dyn std::error::Error>>;

struct Frame<'a> {
    x: (f64, f64),
    y: (f64, f64),
    x_name: &'a str,
    y_name: &'a str,
    /// Whether only integers are named on the horizontal axis.
    is_discrete: bool,
    /// Above this height the vertical axis stands for ∞.
    ceiling: f64,
}

fn picture(frame: &Frame, draw: impl for<'a> FnOnce(&mut Chart<'a, 'a>) -> Drawn) -> Result<String, Error> {
    let mut svg = String::new();
    let paint = || -> Drawn {
        let area = SVGBackend::with_string(&mut svg, SIZE).into_drawing_area();
        area.fill(&WHITE)?;
        let mut layout = ChartBuilder::on(&area);
        layout.margin(16).x_label_area_size(48).y_label_area_size(72);
        let mut chart = layout.build_cartesian_2d(frame.x.0..frame.x.1, frame.y.0..frame.y.1)?;
        let name = |value: &f64, shown: bool| {
            if shown { decimal::short(if value.abs() < 1e-14 { 0.0 } else { *value }, 6) } else { String::new() }
        };
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.08))
            .label_style(FONT)
            .x_desc(frame.x_name)
            .y_desc(frame.y_name)
            .x_label_formatter(&|x| name(x, !frame.is_discrete || (x - x.round()).abs() < 1e-9))
            .y_label_formatter(&|y| name(y, *y <= frame.ceiling))
            .draw()?;
        draw(&mut chart)?;
        Ok(area.present()?)
    };
    paint().map_err(|error| Error::new("qsym::plot", format!("cannot draw the plot: {error}")))?;
    Ok(svg)
}

/// The finite values that the plot shows. Near a pole it leaves out the few that would flatten the rest.
fn heights(plot: &Plot) -> (f64, f64) {
    let samples = plot.curves.iter().flat_map(|curve| curve.runs.iter().flatten());
    let mut values: Vec<f64> = samples.flat_map(|it| [it.lower, it.upper]).filter(|y| y.abs() < 1e300).collect();
    values.sort_by(f64::total_cmp);
    let (Some(&least), Some(&greatest)) = (values.first(), values.last()) else { return (0.0, 1.0) };
    let usual = 4.0 * values[values.len() * 3 / 4].abs();
    let greatest = if plot.is_discrete || usual == 0.0 { greatest } else { greatest.min(usual) };
    let least = least.min(0.0);
    (least, if greatest > least { greatest } else { least + 1.0 })
}

pub(crate) fn draw_plot(plot: &Plot) -> Result<String, Error> {
    let (least, greatest) = heights(plot);
    let (height, margin) = (greatest - least, 0.02 * (plot.range.1 - plot.range.0));
    let samples = || plot.curves.iter().flat_map(|curve| curve.runs.iter().flatten());
    let has_infinity = samples().any(|sample| sample.upper == f64::INFINITY);
    let (ceiling, infinity) = (greatest + 0.04 * height, greatest + 0.12 * height);
    let frame = Frame {
        x: (plot.range.0 - margin, plot.range.1 + margin),
        y: (least - 0.02 * height, if has_infinity { infinity + 0.05 * height } else { ceiling }),
        x_name: &plot.axis,
        y_name: &plot.curves[0].name,
        is_discrete: plot.is_discrete,
        ceiling,
    };
    let level = |y: f64| if y == f64::INFINITY { infinity } else { y.clamp(least, ceiling) };
    picture(&frame, |chart| {
        if has_infinity {
            let line = [(frame.x.0, infinity), (frame.x.1, infinity)];
            chart.draw_series(DashedLineSeries::new(line, 3, 5, BLACK.mix(0.4).into()))?;
            chart.plotting_area().draw(&(EmptyElement::at(line[0]) + Text::new("∞", (-24, -9), ("sans-serif", 24))))?;
        }
        for (curve, colour) in plot.curves.iter().zip(COLOURS.into_iter().cycle()).collect::<Vec<_>>().into_iter().rev()
        {
            let is_band = |sample: &Sample| level(sample.upper) - level(sample.lower) > 1e-6 * height;
            for run in &curve.runs {
                if run.iter().any(is_band) {
                    let outline = run
                        .iter()
                        .map(|it| (it.x, level(it.lower)))
                        .chain(run.iter().rev().map(|it| (it.x, level(it.upper))));
                    chart.draw_series([Polygon::new(outline.collect::<Vec<_>>(), colour.mix(0.2))])?;
                }
                let sides: &[fn(&Sample) -> f64] =
                    if run.iter().any(is_band) { &[|it| it.lower, |it| it.upper] } else { &[|it| it.upper] };
                for side in sides {
                    let points: Vec<(f64, f64)> = run.iter().map(|it| (it.x, side(it))).collect();
                    let zone = |y: f64| (y == f64::INFINITY, y > ceiling);
                    for part in
                        points.chunk_by(|a, b| zone(a.1) == zone(b.1)).filter(|part| zone(part[0].1) != (false, true))
                    {
                        let part = || part.iter().map(|&(x, y)| (x, level(y)));
                        chart.draw_series(LineSeries::new(part(), colour.stroke_width(2)))?;
                        if run.len() == 1 || (plot.is_discrete && run.len() <= MARKED_POINTS) {
                            chart.draw_series(part().map(|point| Circle::new(point, 4, colour.filled())))?;
                        }
                    }
                }
            }
        }
        if plot.curves.len() > 1 {
            for (curve, colour) in plot.curves.iter().zip(COLOURS.into_iter().cycle()) {
                let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3));
                chart.draw_series(LineSeries::new([], colour))?.label(&curve.name).legend(key);
            }
            let corner = SeriesLabelPosition::Coordinate(12, if has_infinity { 44 } else { 8 });
            chart
                .configure_series_labels()
                .position(corner)
                .label_font(FONT)
                .background_style(WHITE.mix(0.8))
                .draw()?;
        }
        Ok(())
    })
}

/// The probability of each cost, among the runs that have ended.
pub(crate) fn draw_distribution(run: &Run, noun: &str) -> Result<String, Error> {
    let (outcomes, _) = run::bulk(run);
    let gap = outcomes.windows(2).map(|pair| pair[1].0 - pair[0].0).reduce(f64::min).unwrap_or(1.0);
    let last = outcomes.last().map_or(1.0, |(cost, _)| *cost);
    let half = (0.4 * gap).max(last / 1200.0);
    let tallest = outcomes.iter().map(|(_, mass)| *mass).reduce(f64::max).unwrap_or(1.0);
    let frame = Frame {
        x: (-gap.max(half), last + gap.max(half)),
        y: (0.0, 1.08 * tallest),
        x_name: noun,
        y_name: "probability",
        is_discrete: outcomes.iter().all(|(cost, _)| cost.fract() == 0.0),
        ceiling: f64::INFINITY,
    };
    picture(&frame, |chart| {
        let bar =
            |&(cost, mass): &(f64, f64)| Rectangle::new([(cost - half, 0.0), (cost + half, mass)], COLOURS[0].filled());
        chart.draw_series(outcomes.iter().map(bar))?;
        if run::deviation(run).is_some() && run.runtime <= frame.x.1 {
            let line = [(run.runtime, frame.y.1), (run.runtime, 0.0)];
            chart.draw_series(DashedLineSeries::new(line, 6, 4, COLOURS[1].stroke_width(2)))?;
            let label = Text::new(
                format!("mean {}", decimal::short(run.runtime, 6)),
                (8, 2),
                FONT.into_font().color(&COLOURS[1]),
            );
            chart.plotting_area().draw(&(EmptyElement::at(line[0]) + label))?;
        }
        Ok(())
    })
}
