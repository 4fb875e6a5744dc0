//! How a search is going: its objective, its temperature and its acceptance rate, against time.

use bevy_egui::egui::{Color32, Label, RichText, Ui};
use egui_plot::{GridInput, GridMark, Line, Plot};

use crate::studio::state::Sample;
use crate::studio::viewer::interface::Interface;
use crate::studio::viewer::theme;
use crate::words::rounded;

const HEIGHT: f32 = 100.0;

/// A name, a colour, and the value in a sample.
type PlotSeries = (&'static str, Color32, fn(&Sample) -> f64);

impl Interface {
    pub fn plots(&self, ui: &mut Ui) {
        let samples = &self.state.samples;
        let latest = |value: &dyn Fn(&Sample) -> String| samples.last().map(value).unwrap_or_default();
        ui.columns_const(|[objective, temperature, acceptance]| {
            let best = self.state.progress.statistics.map(|statistics| {
                format!("Best {}: {}", statistics.measure, rounded(statistics.best)).replace("Best found", "Found")
            });
            let title = best.unwrap_or_else(|| "Objective".to_owned());
            let series: [PlotSeries; 2] =
                [("current", theme::FAINT, |s| s.current.unwrap_or(f64::NAN)), ("best", theme::GOOD, |s| s.best)];
            plot(objective, title, samples, &series, rounded);
            // Temperatures span many decades.
            let is_annealed = samples.iter().any(|sample| sample.temperature > 0.0);
            let text = |temperature| if is_annealed { rounded(temperature) } else { "none in this search".to_owned() };
            let title = format!("Temperature{}", latest(&|last| format!(": {}", text(last.temperature))));
            plot(temperature, title, samples, &[("temperature", theme::BAD, |s| s.temperature.log10())], |power| {
                rounded(format!("{:.1e}", 10f64.powf(power)).parse().unwrap_or(0.0))
            });
            let title = format!("Moves accepted{}", latest(&|last| format!(": {:.1}%", 100.0 * last.acceptance)));
            plot(acceptance, title, samples, &[("accepted", theme::CAUTION, |s| 100.0 * s.acceptance)], |share| {
                format!("{}%", rounded(share))
            });
        });
    }
}

fn plot(ui: &mut Ui, title: String, samples: &[Sample], series: &[PlotSeries], tick: fn(f64) -> String) {
    ui.add(Label::new(RichText::new(title).small()).truncate());
    let plot = Plot::new(series[0].0).height(HEIGHT).set_margin_fraction([0.01, 0.12].into()).show_grid(false);
    let plot = plot.x_grid_spacer(ticks).x_axis_formatter(|mark, _| format!("{} s", rounded(mark.value)));
    let plot = plot.y_grid_spacer(ticks).y_axis_formatter(move |mark, _| tick(mark.value)).y_axis_min_width(34.0);
    let fixed = plot.allow_drag(false).allow_zoom(false).allow_scroll(false).allow_boxed_zoom(false);
    fixed.allow_axis_zoom_drag(false).show_x(false).show_y(false).show(ui, |plot| {
        for &(name, colour, value) in series {
            let points = samples.iter().map(|sample| [sample.seconds, value(sample)]);
            let points: Vec<[f64; 2]> = points.filter(|point| point[1].is_finite()).collect();
            plot.line(Line::new(name, points).color(colour).width(1.4));
        }
    });
}

/// Two to four round values, away from the ends of the axis. The plots are too short for the default ticks.
fn ticks(GridInput { bounds: (low, high), .. }: GridInput) -> Vec<GridMark> {
    let (range, decade) = (high - low, 10f64.powf((high - low).log10().floor() - 1.0));
    let Some(step) = [2.0, 5.0, 10.0, 20.0, 50.0].map(|n| n * decade).into_iter().find(|step| range / step <= 4.0)
    else {
        return Vec::new();
    };
    let marks = (0..5)
        .map(|n| ((low / step).ceil() + f64::from(n)) * step)
        .filter(|value| (low + 0.04 * range..high - 0.04 * range).contains(value));
    marks.map(|value| GridMark { value, step_size: range }).collect()
}
