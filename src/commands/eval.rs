//! `eval`: the sum over zeros at one point, and the bounds that it gives on a function and its remainder.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::Args;
use psibound_plan::{evaluation, plan_at};
use psibound_proof::{Classes, Function, Job, Moduli, Point, Range};
use psibound_report::classes::function_and_remainder;
use psibound_report::units;
use psibound_tasks::{Evaluated, Progress, TaskError, evaluate_in};

use crate::commands::bound::function_names;
use crate::exit::bad_input;
use crate::options::ThreadsArg;
use crate::options::end::{self, End};
use crate::options::job::SmoothingArgs;
use crate::options::zero_files::{FilesArgs, describe_checks};
use crate::output::Output;
use crate::output::progress::ProgressLine;
use crate::question::classes;
use crate::real::Real;

/// An irrational point is cut after this many decimals, and the result names the point that it is about.
const DECIMALS: usize = 20;

type Work = Box<dyn FnOnce(&Progress) -> Result<Evaluated, TaskError> + Send>;

#[derive(Args)]
pub struct Eval {
    /// The point, at least 1e6, such as 1e12 or e^30; it need not be whole
    #[arg(allow_negative_numbers = true)]
    x: String,
    /// The function: psi, mobius or mobius-over-n
    #[arg(long, env = "PSIBOUND_FUNCTION", default_value = "psi", value_parser = function_names(), hide_possible_values = true)]
    function: Function,
    /// Bound ψ in every class prime to Q, or to each of several, as 3,4,12
    #[arg(long, value_name = "Q", allow_negative_numbers = true)]
    modulus: Option<Moduli>,
    /// Only in the class of this number
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    residue: Option<i128>,
    /// Sum the zeros up to this [default: c/ε if given, or enough for about ±0.05]
    #[arg(long, env = "PSIBOUND_HEIGHT", value_name = "T", allow_negative_numbers = true)]
    height: Option<End>,
    #[command(flatten)]
    smoothing: SmoothingArgs,
    #[command(flatten)]
    zeros: FilesArgs,
    #[command(flatten)]
    threads: ThreadsArg,
    #[command(flatten)]
    output: Output,
}

impl Eval {
    pub fn execute(self) -> Result<()> {
        let classes = classes(self.modulus, self.residue)?;
        let mut options = Job { moduli: classes.moduli, ..Job::up_to(Point::new(0)) };
        options.height = end::height(self.height)?;
        self.smoothing.apply(&mut options);
        options.zeros = self.zeros.survey()?;
        let irrational = self.x.parse::<Real>().ok().filter(|x| !x.is_exact() && x.surrounding().is_ok());
        let cut = irrational.map(|x| x.decimals(DECIMALS));
        let x = cut.as_ref().unwrap_or(&self.x);
        let run: Work = if classes.are_integers() {
            let evaluation = evaluation(self.function, x, &options).map_err(bad_input)?;
            Box::new(move |progress| evaluation.run(progress))
        } else {
            let plan = plan_at(self.function, x, &options).map_err(bad_input)?;
            Box::new(move |progress| evaluate_in(classes, &plan, progress))
        };

        let (pool, progress, (sender, receiver)) = (self.threads.pool()?, &Progress::default(), channel());
        let result = std::thread::scope(|scope| {
            scope.spawn(move || sender.send(pool.install(|| run(progress))).ok());
            let (mut line, start) = (ProgressLine::new(), Instant::now());
            loop {
                match receiver.recv_timeout(Duration::from_millis(500)) {
                    Err(RecvTimeoutError::Timeout) => {
                        let share = progress.fraction();
                        line.show_share(share, &units::progress(share, start.elapsed()));
                    }
                    result => return result,
                }
            }
        })?;
        let result = result.map_err(|error| match error {
            TaskError::File(error) => bad_input(error),
            error => error.into(),
        })?;
        let (mut json, mut text) = (serde_json::json!(result), text(&result, self.function, classes));
        if let Some(x) = cut {
            text = format!("x          {x}\n{text}");
            json["x"] = x.into();
        }
        self.output.print(&json, text)
    }
}

fn text(result: &Evaluated, function: Function, classes: Classes) -> String {
    let [applied, remainder] = function_and_remainder(function, classes);
    let between = |range: Range| format!("[{:.12}, {:.12}]", range.lower, range.upper);
    let mut lines = vec![
        format!("value      [{}, {}]  the bounds on {applied}", result.value.lower, result.value.upper),
        format!("remainder  {}  the bounds on {remainder}", between(result.remainder)),
    ];
    let sum = |sum| format!("sum        {}  no bound: it lacks the smoothing's allowance", between(sum));
    lines.extend(result.sum.map(sum));
    lines.push(format!("zeros      {} up to the height {}", result.zeros, result.height));
    lines.extend(
        result
            .logan
            .map(|logan| format!("logan      c = {}, ε = {:e}, α = {}", logan.c, logan.eps, logan.alpha)),
    );
    lines.extend(result.files.map(|checks| format!("files      {}", describe_checks(checks))));
    lines.join("\n")
}
