//! The winner's lead over the next models, as it builds up over the days.

use super::axis::Timeline;
use super::{BLUE, Figure, GREY, Shape, Subplot};
use crate::run::daily_lead::DailyLead;
use crate::run::ranking::Ranking;

/// `None` without a rival.
pub(crate) fn figure(ranking: &Ranking, leads: &[DailyLead]) -> Option<Figure> {
    let last = leads.first()?.differences.len() - 1;
    let days = (ranking.conditioning..ranking.returns.days()).map(|day| ranking.returns.day_label(day));
    let timeline = Timeline::of(&Vec::from_iter(days));
    let panel = |lead: &DailyLead| {
        let running = lead.differences.iter().enumerate().scan(0.0, |total, (day, difference)| {
            *total += difference;
            Some([timeline.x(day), *total])
        });
        Subplot {
            title: format!("over {}", lead.rival),
            y_label: "lead".into(),
            height: 110.0,
            marks: vec![
                Shape::Line([0, last].map(|day| [timeline.x(day), 0.0]).into()).drawn(GREY, 0.6),
                Shape::Line(running.collect()).drawn(BLUE, 1.0),
            ],
            ..timeline.panel()
        }
    };
    let title = format!("Where the evidence for {} comes from", ranking.models[0].model.id);
    Some(Figure::new("running evidence", title, 1, leads.iter().map(panel).collect()).with_caption(
        "The running sum of its daily log densities less a rival's, each at its draw of the highest likelihood. A steady \
         climb is evidence from all the days, and a jump is one day's. The end is not the log Bayes factor, which also \
         charges for parameters.",
    ))
}
