//! The relative bound over all x as a picture: how far a function can be from its main term, from each x on.

use maud::html;
use psibound_proof::{Envelope, Function, MainTerm, NoAnswer, Point, Question};
use psibound_tasks::Checkpoints;

use super::scale::{Across, Place, Upward, pixels};
use super::{ENVELOPE, WIDTH, bound, frame, overlaid, shown};
use crate::classes;
use crate::notation::Notation;

/// The axis of x runs between these powers of ten, in so many steps to each.
const POWERS: [u32; 2] = [8, 36];
const STEPS: u32 = 8;

/// From each of some x on, the relative error is at most this in size.
pub struct Curve {
    pub name: String,
    pub steps: Vec<(Point, f64)>,
}

fn curve(
    envelope: &Envelope,
    function: Function,
    self_contained: bool,
) -> Result<Vec<(Point, f64)>, NoAnswer> {
    let point = |i: u32| {
        Point::new(
            10u128.pow(i / STEPS - 3) * 10f64.powf(3.0 + f64::from(i % STEPS) / f64::from(STEPS)) as u128,
        )
    };
    let sieve = Checkpoints::default();
    let (mut steps, mut to, mut most) = (Vec::new(), None, 0.0);
    for from in (POWERS[0] * STEPS..POWERS[1] * STEPS).rev().map(point) {
        let question =
            Question { classes: envelope.classes, self_contained, ..Question::new(function, from, to) };
        let relative = envelope.answer(&question, &sieve)?.relative.expect("a function has it");
        (to, most) = (Some(from), relative.size().max(most));
        steps.push((from, most));
    }
    steps.reverse();
    Ok(steps)
}

/// The job must be one for all x.
pub fn relative_svg(
    envelope: &Envelope,
    function: Function,
    overlay: Option<&Curve>,
) -> Result<String, NoAnswer> {
    let (best, alone) =
        (curve(envelope, function, false)?, curve(envelope, function, true).unwrap_or_default());
    let others = overlay.map_or(&[][..], |overlay| &overlay.steps);
    let powers = || best.iter().chain(&alone).chain(others).map(|step| step.1.log10());
    let (least, most) = (powers().fold(0.0, f64::min).floor(), powers().fold(f64::MIN, f64::max).ceil());
    let [from, to] = POWERS.map(|power| Point::new(10u128.pow(power)));
    let across = Across { from, to, left: 6400, right: 100 * (Place::from(WIDTH) - frame::MARGIN as Place) };
    let up = Upward { least, most: most.max(least + 1.0), top: 1000, bottom: 33_000 };

    // A step is drawn no further left, and no lower, than it is.
    let stairs = |steps: &[(Point, f64)]| {
        let (mut path, mut lowest) = (String::new(), f64::INFINITY);
        for &(start, size) in steps {
            let Some((left, _)) = across.within(start, to).filter(|_| size < lowest) else { continue };
            let (x, y) = (pixels(left), pixels(up.above(size.log10())));
            path += &if path.is_empty() { format!("M{x} {y}") } else { format!("H{x}V{y}") };
            lowest = size;
        }
        if path.is_empty() { path } else { format!("{path}H{}", pixels(across.right)) }
    };
    let pale = |path: &str| html! { path fill="none" stroke=(ENVELOPE) stroke-width="2" d=(path) {} };
    let line = "M0 0h20";
    let keys = [
        Some((bound(line), format!("certified{}", classes::after(" in ", envelope.classes)))),
        (!alone.is_empty()).then(|| (pale(line), "self-contained".into())),
        overlay.map(|overlay| (overlaid(line), shown(&overlay.name))),
    ];
    let (legend, height) = frame::legend(
        keys.into_iter().flatten().collect(),
        [pixels(across.left), WIDTH.into()],
        pixels(up.bottom) + 54.0,
    );
    let stride = ((up.most - least) / 14.0).ceil() as usize;
    let level = |power: i32| (f64::from(power), Notation::Text.number(&format!("1e{power}")));
    let levels = (least as i32..=up.most as i32).step_by(stride).map(level).collect();
    let formula = Notation::Text.of(function, envelope.classes);
    let applied = formula.phi().map_or(String::new(), |phi| phi + "·") + &formula.apply("t");
    let quantity = match function.main_term {
        MainTerm::Zero { falls } => format!("|{applied}{}| for all t ≥ x", if falls { "" } else { "/t" }),
        main => format!("|{applied}/{} − 1| for all t ≥ x", main.notation().text.replace('x', "t")),
    };
    let content = html! {
        g #alone { (pale(&stairs(&alone))) }
        g #overlay { (overlaid(&stairs(others))) }
        g #bounds { (bound(&stairs(&best))) }
        (frame::axes(&across, &up, levels, &quantity))
        (legend)
    };
    Ok(frame::document(WIDTH, height, &format!("Certified bounds for {quantity}"), content))
}
