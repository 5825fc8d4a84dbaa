//! Times one task of a job on one thread, as a line of JSON. It is the program to profile.
//!
//! The arguments are the job's `from`, `to` and `height`; a height in the task; the most width to which the task is
//! cut; and then `avx2` to go no further than that.

use std::time::Instant;

use psibound_numerics::simd::{Limit, limit};
use psibound_plan::Planning;
use psibound_proof::{Job, Plan, Task};
use psibound_tasks::{Compute, Progress};
use serde_json::{Value, json};

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    let number = |i: usize| arguments[i].parse::<f64>().unwrap() as u64;
    limit(if arguments.last().is_some_and(|it| it == "avx2") { Limit::Avx2 } else { Limit::Best });
    let mut job = Job::up_to(arguments[1].parse().unwrap());
    (job.from, job.height) = (arguments[0].parse().unwrap(), Some(number(2)));

    let plan = Plan::new(&job).unwrap();
    let band = |task: &Value| task.as_object().unwrap().values().next().unwrap().clone();
    let mut tasks = plan.tasks.iter().map(|task| json!(task));
    let mut task = tasks.find(|task| band(task)["to"].as_u64() > Some(number(3))).unwrap();
    let [from, to] = ["from", "to"].map(|end| band(&task)[end].as_u64().unwrap());
    task.as_object_mut().unwrap().values_mut().for_each(|band| band["to"] = json!(to.min(from + number(4))));
    let (shown, task) = (band(&task), serde_json::from_value::<Task>(task).unwrap());

    // A worker goes from task to task, so the first run, which maps all its memory, does not count.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    let [_, seconds] = [(); 2].map(|()| {
        let start = Instant::now();
        pool.install(|| task.run(&Progress::default())).unwrap();
        start.elapsed().as_secs_f64()
    });
    let width = shown["to"].as_u64().unwrap() - from;
    println!(
        "{}",
        json!({ "zeros": task.zeros(), "seconds": seconds, "predicted": task.cost(), "width": width, "scale": shown["scale"] })
    );
}
