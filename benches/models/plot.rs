//! Draws each model's time against NuSMV's, on logarithmic axes.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use crate::tools::{Peer, Timing};

const LEAST_SECONDS: f64 = 0.005;

pub fn draw(file: &Path, races: &[(Timing, Peer)], limit: f64) -> Result<()> {
    let canvas = SVGBackend::new(file, (640, 520)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let axis = || (LEAST_SECONDS..1.5 * limit).log_scale();
    let mut chart = ChartBuilder::on(&canvas)
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(60)
        .build_cartesian_2d(axis(), axis())?;
    let seconds = |value: &f64| format!("{value}");
    chart
        .configure_mesh()
        .light_line_style(WHITE)
        .label_style(("sans-serif", 15))
        .x_label_formatter(&seconds)
        .y_label_formatter(&seconds)
        .x_desc("NuSMV, seconds")
        .y_desc("synskel, seconds")
        .draw()?;
    chart.draw_series(LineSeries::new([(LEAST_SECONDS, LEAST_SECONDS), (limit, limit)], BLACK))?;
    let (plain, tuned) = (RGBColor(213, 94, 0).stroke_width(2), RGBColor(0, 114, 178).filled());
    for (label, style, is_tuned) in
        [("NuSMV without flags", plain, false), ("NuSMV with its best flags", tuned, true)]
    {
        let mark = |(ours, peer): &(Timing, Peer)| {
            let theirs = if is_tuned { &peer.tuned } else { &peer.plain };
            Circle::new(
                (theirs.seconds.max(LEAST_SECONDS), ours.seconds.max(LEAST_SECONDS)),
                4,
                style,
            )
        };
        chart
            .draw_series(races.iter().map(mark))?
            .label(label)
            .legend(move |place| Circle::new(place, 4, style));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .draw()?;
    Ok(canvas.present()?)
}
