//! The expectations of a script, and what is said when one does not hold.

use std::cmp::Ordering;
use std::fmt;

use crate::buffer::Buffer;
use crate::layout::{Field, Layout};
use crate::number::{Number, Scalar};
use crate::picture::Picture;
use crate::problem::{Problem, Result, fail};
use crate::script::{BufferId, Buffers};
use crate::words::Words;

pub(crate) enum Check {
    Values(Values),
    Pixels(Pixels),
    Buffer(BufferId, Metric),
}

/// Numbers at a byte offset.
pub(crate) struct Values {
    pub layout: Layout,
    pub offset: usize,
    pub relation: Relation,
    pub expected: Vec<Number>,
    pub tolerances: Tolerances,
}

/// One colour all over a rectangle.
pub(crate) struct Pixels {
    /// Left, top, width and height.
    pub area: [u32; 4],
    /// Three or four components, in the script's units.
    pub color: Vec<f64>,
    /// How the script writes 1.0.
    pub unit: f64,
    /// As in Amber, these are fractions of 1.0, whatever the unit.
    pub tolerances: Tolerances,
}

/// How two whole buffers are compared.
#[derive(Clone, Copy)]
pub(crate) enum Metric {
    Equal,
    RootMeanSquare(f64),
    HistogramDistance(f64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy)]
enum Tolerance {
    Absolute(f64),
    Percent(f64),
}

/// One tolerance for all components, or one for each.
#[derive(Clone, Default)]
pub(crate) struct Tolerances(Vec<Tolerance>);

/// Amber's defaults: half a step of an 8-bit channel, and less than a step of an `f32`.
const PIXEL_TOLERANCE: Tolerance = Tolerance::Absolute(0.002);
const FLOAT_TOLERANCE: Tolerance = Tolerance::Percent(1e-6);

impl Check {
    pub fn run(&self, buffer: &Buffer, all: &Buffers) -> Result<()> {
        let result = match self {
            Self::Values(values) => values.run(buffer),
            Self::Pixels(pixels) => pixels.run(buffer),
            Self::Buffer(other, metric) => metric.run(buffer, &all[*other]),
        };
        result.map_err(|problem| Problem { picture: picture(buffer), ..problem })
    }
}

fn picture(buffer: &Buffer) -> Option<Box<Picture>> {
    let ([width, height, depth], format) = (buffer.extent?, buffer.format().ok()?);
    Some(Box::new(Picture::from_texels([width, height * depth], format, buffer.bytes())))
}

impl Values {
    fn run(&self, buffer: &Buffer) -> Result<()> {
        let (name, bytes) = (&buffer.name, buffer.bytes());
        let mut first = None;
        let mut wrong = 0;
        for (index, (&expected, field)) in self.expected.iter().zip(self.layout.fields()).enumerate() {
            let at = self.offset + field.offset;
            let Some(actual) = field.scalar.read(bytes, at) else {
                fail!("byte {at} is outside `{name}`, which has {} bytes", bytes.len());
            };
            let tolerance = self.tolerances.of(index % self.layout.rows);
            if !self.holds(actual, expected, field.scalar, tolerance)? {
                wrong += 1;
                first.get_or_insert((at, expected, actual, tolerance));
            }
        }
        let Some((at, expected, actual, tolerance)) = first else { return Ok(()) };
        let (relation, count) = (self.relation, self.expected.len());
        let tolerance = tolerance.map(|it| format!(" ± {it}")).unwrap_or_default();
        fail!(
            "`{name}` at byte {at}: expected {relation}{expected}{tolerance}, actual {actual} \
             ({wrong} of {count} values wrong)"
        )
    }

    fn holds(&self, actual: Number, expected: Number, scalar: Scalar, tolerance: Option<Tolerance>) -> Result<bool> {
        let order = actual.compare(scalar.convert(expected)?);
        let tolerance = tolerance.or(matches!(scalar, Scalar::Float(_)).then_some(FLOAT_TOLERANCE));
        // Scripts allow exactly one step from a value that they give to a few more digits than an `f32` has.
        let centre = if matches!(scalar, Scalar::Float(..=4)) { Scalar::Float(4).convert(expected)? } else { expected };
        let is_equal =
            order == Some(Ordering::Equal) || tolerance.is_some_and(|it| it.allows(actual.to_f64(), centre.to_f64()));
        Ok(match self.relation {
            Relation::Equal => is_equal,
            Relation::NotEqual => !is_equal,
            _ if actual.to_f64().is_nan() => false,
            Relation::Less => order.is_some_and(Ordering::is_lt),
            Relation::LessOrEqual => order.is_some_and(Ordering::is_le),
            Relation::Greater => order.is_some_and(Ordering::is_gt),
            Relation::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
        })
    }
}

impl Pixels {
    fn run(&self, buffer: &Buffer) -> Result<()> {
        let (name, image) = (&buffer.name, buffer.image_layout()?);
        let ([left, top, width, height], [across, down, _]) = (self.area, image.extent(0));
        let (right, bottom) = (left.saturating_add(width), top.saturating_add(height));
        if right > across || bottom > down || width == 0 || height == 0 {
            fail!("{width}x{height} pixels at ({left}, {top}) are not within `{name}`, of {across}x{down}");
        }
        let format = image.format();
        let texel = |(x, y)| &buffer.bytes()[image.offset(0, [x, y, 0])..][..format.size()];
        // Neighbours are mostly alike, so the last right one is not decoded again.
        let mut known: &[u8] = &[];
        let mut wrong = (top..bottom).flat_map(|y| (left..right).map(move |x| (x, y))).filter(|&at| {
            let is_right = texel(at) == known || self.matches(format.decode(texel(at)), format.bits());
            known = if is_right { texel(at) } else { known };
            !is_right
        });
        let Some((x, y)) = wrong.next() else { return Ok(()) };
        let actual = format.decode(texel((x, y))).map(|value| value * self.unit);
        fail!(
            "`{name}` at pixel ({x}, {y}): expected {}, actual {} ({} of {} pixels wrong)",
            show_color(&self.color),
            show_color(&actual[..self.color.len()]),
            wrong.count() + 1,
            width * height,
        )
    }

    /// Whether the channels that the format has are right.
    fn matches(&self, actual: [f64; 4], bits: [u32; 4]) -> bool {
        self.color.iter().enumerate().filter(|&(channel, _)| bits[channel] > 0).all(|(channel, value)| {
            let expected = (value / self.unit) as f32;
            self.tolerances.of(channel).unwrap_or(PIXEL_TOLERANCE).allows(actual[channel], expected.into())
        })
    }
}

fn show_color(color: &[f64]) -> String {
    let parts: Vec<_> = color.iter().map(|value| ((value * 1e4).round() / 1e4).to_string()).collect();
    parts.join(" ")
}

impl Metric {
    fn run(self, a: &Buffer, b: &Buffer) -> Result<()> {
        let names = format!("`{}` and `{}`", a.name, b.name);
        if !a.layout.is_like(&b.layout) {
            fail!("{names} have different types");
        }
        if a.bytes().len() != b.bytes().len() || a.extent.zip(b.extent).is_some_and(|(a, b)| a != b) {
            fail!("{names} have different sizes");
        }
        let (what, actual, limit) = match self {
            Self::Equal => return equal(a, b),
            Self::RootMeanSquare(limit) => ("root mean square error", root_mean_square(a, b), limit),
            Self::HistogramDistance(limit) => ("histogram distance", histogram_distance(a, b)?, limit),
        };
        if actual <= limit {
            return Ok(());
        }
        fail!("{what} between {names}: expected at most {limit}, actual {actual}")
    }
}

/// The numbers of two buffers of one type and size, side by side.
fn pairs<'a>(a: &'a Buffer, b: &'a Buffer) -> impl Iterator<Item = (Field, Number, Number)> {
    a.layout.fields().map_while(|field| {
        let read = |buffer: &Buffer| field.scalar.read(buffer.bytes(), field.offset);
        Some((field, read(a)?, read(b)?))
    })
}

fn equal(a: &Buffer, b: &Buffer) -> Result<()> {
    let Some(byte) = a.bytes().iter().zip(b.bytes()).position(|(a, b)| a != b) else {
        return Ok(());
    };
    let span = |field: &Field| field.offset..field.offset + field.scalar.size();
    let mut wrong = pairs(a, b).filter(|(field, ..)| a.bytes()[span(field)] != b.bytes()[span(field)]);
    let Some((field, actual, expected)) = wrong.next() else {
        fail!("`{}` and `{}` differ in their padding, at byte {byte}", a.name, b.name);
    };
    let element = field.offset / a.layout.stride;
    let pixel = a.extent.map_or(String::new(), |[width, ..]| {
        format!(", in pixel ({}, {})", element % width as usize, element / width as usize)
    });
    fail!(
        "`{}` at byte {}{pixel}: expected {expected} as in `{}`, actual {actual} ({} values differ)",
        a.name,
        field.offset,
        b.name,
        wrong.count() + 1,
    )
}

fn root_mean_square(a: &Buffer, b: &Buffer) -> f64 {
    let squares = pairs(a, b).map(|(_, a, b)| (a.to_f64() - b.to_f64()).powi(2));
    (squares.sum::<f64>() / (a.elements() * a.layout.width()).max(1) as f64).sqrt()
}

/// The earth mover's distance between the histograms of the worst channel, from 0 to 1. In one
/// dimension it is the area between the cumulative histograms.
fn histogram_distance(a: &Buffer, b: &Buffer) -> Result<f64> {
    if a.layout.stride != 4 || !a.layout.fields().take(4).all(|it| it.scalar == Scalar::Unsigned(1)) {
        fail!("histograms need four unsigned 8-bit channels");
    }
    let mut surplus = [[0_i64; 256]; 4];
    for (index, (&a, &b)) in a.bytes().iter().zip(b.bytes()).enumerate() {
        surplus[index % 4][usize::from(a)] += 1;
        surplus[index % 4][usize::from(b)] -= 1;
    }
    let work = surplus.map(|bins| {
        let carried = bins.into_iter().scan(0, |sum, bin| {
            *sum += bin;
            Some(sum.abs())
        });
        carried.sum::<i64>()
    });
    Ok(work.into_iter().fold(0, i64::max) as f64 / (a.elements().max(1) as f64 * 256.0))
}

impl Tolerances {
    /// Reads one to four numbers, each perhaps followed by `%`.
    pub fn parse(words: &mut Words) -> Result<Self> {
        let number = |word: &str| Number::parse(word.trim_end_matches('%')).map(Number::to_f64);
        let mut all = Vec::new();
        while all.is_empty() || all.len() < 4 && words.peek().and_then(number).is_some() {
            let has_sign = words.peek().is_some_and(|word| word.ends_with('%'));
            let value = words.read("a tolerance", number)?;
            let is_percent = has_sign || words.accept("%");
            all.push(if is_percent { Tolerance::Percent(value) } else { Tolerance::Absolute(value) });
        }
        Ok(Self(all))
    }

    fn of(&self, component: usize) -> Option<Tolerance> {
        self.0.get(if self.0.len() == 1 { 0 } else { component }).copied()
    }
}

impl Tolerance {
    fn allows(self, actual: f64, expected: f64) -> bool {
        let limit = match self {
            Self::Absolute(limit) => limit,
            Self::Percent(percent) => expected.abs() * percent / 100.0,
        };
        actual == expected || expected.is_finite() && (actual - expected).abs() <= limit
    }
}

impl fmt::Display for Tolerance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Absolute(limit) => write!(f, "{limit}"),
            Self::Percent(percent) => write!(f, "{percent}%"),
        }
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Equal => "",
            Self::NotEqual => "anything but ",
            Self::Less => "less than ",
            Self::LessOrEqual => "at most ",
            Self::Greater => "more than ",
            Self::GreaterOrEqual => "at least ",
        })
    }
}
