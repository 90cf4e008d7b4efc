//! Error against input, beside the allowed error, as SVG.

use fastrand::Rng;
use ulpine::Result;

use crate::cts::Model;
use crate::judge::Judge;
use crate::kernel::Kernel;
use crate::{Settings, Subject, Tier, inputs};

/// The columns of a panel, and the inputs tried in each.
const COLUMNS: usize = 320;
const SAMPLES: usize = 256;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 170.0;
const LEFT: f64 = 56.0;
const HEADING: f64 = 34.0;
const FOOTING: f64 = 30.0;

/// The powers of ten that the vertical axis spans.
const DECADES: [i32; 2] = [-2, 4];

const ERROR_COLOUR: &str = "#2b6cb0";
const ALLOWED_COLOUR: &str = "#c53030";

/// A picture with one panel for each tier. A second argument, if there is one, is random.
pub fn plot(subject: &'static Subject, settings: &Settings) -> Result<String> {
    let pitch = HEADING + HEIGHT + FOOTING;
    let (width, height) = (LEFT + WIDTH + 20.0, pitch * settings.tiers.len() as f64);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {width} {height}' width='{width}' height='{height}' \
         font-family='sans-serif' font-size='12'>\n<rect width='100%' height='100%' fill='white'/>\n"
    );
    for (index, &tier) in settings.tiers.iter().enumerate() {
        let kernel = Kernel::new(subject.op, subject.arity(), tier, &settings.options)?;
        let judge = Judge::new(subject, tier);
        let columns = (0..COLUMNS).map(|column| measure(&judge, &kernel, column)).collect::<Result<Vec<_>>>()?;
        let top = HEADING + pitch * index as f64;
        svg += &format!("<g transform='translate({LEFT} {top})'>\n");
        svg += &(heading(subject, tier) + &axes(subject) + &curves(&columns) + "</g>\n");
    }
    Ok(svg + "</svg>\n")
}

/// In ULPs.
struct Column {
    worst_error: f64,
    least_allowed: f64,
}

fn measure(judge: &Judge, kernel: &Kernel, column: usize) -> Result<Column> {
    let (subject, tier, mut rng) = (judge.subject, judge.tier, Rng::with_seed(column as u64));
    let mut input = || [(column as f32 + rng.f32()) / COLUMNS as f32, rng.f32()].map(|at| inputs::in_view(subject, at));
    let inputs: Vec<_> = (0..SAMPLES).map(|_| inputs::representable(tier, input())).collect();
    let mut found = Column { worst_error: 0.0, least_allowed: f64::INFINITY };
    for (&input, result) in inputs.iter().zip(kernel.results(&inputs)?) {
        let exact = subject.exact(input);
        let allowed = judge.slack(Model::new(tier), input, exact) / subject.ulp(tier, exact);
        found.worst_error = found.worst_error.max(judge.ulps(input, exact, result));
        found.least_allowed = found.least_allowed.min(allowed);
    }
    Ok(found)
}

fn heading(subject: &Subject, tier: Tier) -> String {
    let unit = if tier == Tier::Relaxed { "ULP-16" } else { "ULP" };
    format!(
        "<text y='-10' font-weight='bold'>{}, {}: {unit} against {}</text>\n\
         <text x='{}' y='-10' fill='{ERROR_COLOUR}'>■ worst error</text>\n\
         <text x='{WIDTH}' y='-10' fill='{ALLOWED_COLOUR}' text-anchor='end'>― allowed by the CTS</text>\n",
        subject.name,
        tier.name(),
        if subject.arity() == 1 { "x" } else { "the first argument" },
        WIDTH - 240.0,
    )
}

fn axes(subject: &Subject) -> String {
    let rows = (DECADES[0]..=DECADES[1]).map(|decade| {
        let ulps = 10f64.powi(decade);
        let y = height_of(ulps);
        format!(
            "<path d='M0 {y:.1}h{WIDTH}' stroke='#ddd'/><text x='-6' y='{:.1}' text-anchor='end'>{ulps}</text>\n",
            y + 4.0
        )
    });
    let ticks = (0..=4u8).map(|quarter| {
        let (x, value) = (WIDTH * f64::from(quarter) / 4.0, inputs::in_view(subject, f32::from(quarter) / 4.0));
        let (y, value) = (HEIGHT + 18.0, (value * 100.0).round() / 100.0);
        format!("<path d='M{x} {HEIGHT}v4' stroke='black'/><text x='{x}' y='{y}' text-anchor='middle'>{value}</text>\n")
    });
    rows.chain(ticks).collect()
}

fn curves(columns: &[Column]) -> String {
    let points = |ulps: fn(&Column) -> f64| -> String {
        let point =
            |(i, column)| format!("{},{:.1} ", (i as f64 + 0.5) * WIDTH / COLUMNS as f64, height_of(ulps(column)));
        columns.iter().enumerate().map(point).collect()
    };
    format!(
        "<polygon points='0,{HEIGHT} {}{WIDTH},{HEIGHT}' fill='{ERROR_COLOUR}' fill-opacity='0.7'/>\n\
         <polyline points='{}' fill='none' stroke='{ALLOWED_COLOUR}' stroke-width='1.5'/>\n",
        points(|column| column.worst_error),
        points(|column| column.least_allowed),
    )
}

/// From the top of a panel. What is off the scale lies on its edge.
fn height_of(ulps: f64) -> f64 {
    let [low, high] = DECADES.map(f64::from);
    HEIGHT * (high - ulps.log10().clamp(low, high)) / (high - low)
}
