//! How many tasks a second one coordinator hands out and takes back, and in how much memory.
//!
//! The coordinator is a real process, with TLS and a real plan. Each simulated worker has its own
//! connection, and reports at once: a real outcome of one band, with the counts of zeros of its own.
//! A job is dearest at its end, so only its last tasks are timed, and the others are imported.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use psibound_plan::Planning;
use psibound_proof::{Certificate, Job, Plan, Task};
use psibound_proto::channel::{Channel, Dialer};
use psibound_proto::v1::report_request::Result as Report;
use psibound_proto::v1::work_client::WorkClient;
use psibound_proto::v1::{LeaseRequest, Outcome, ReportRequest};
use psibound_tasks::{Compute, Progress};
use psibound_zeros::expected_count;
use serde_json::{Value, json};
use tokio::sync::Notify;
use tokio::task::JoinSet;

use crate::WORKERS;
use crate::harness::{Backend, Cluster, introduction};

/// About the height that each band adds to the job's one row.
const WIDTH: u64 = 262_500;

/// Below this height the bands are unlike each other, and are really computed.
const ALIKE_FROM: u64 = 1 << 20;

/// With a task for each band, where the planner would join them.
fn plan(height: u64) -> Plan {
    let mut job = Job::up_to("2e20".parse().unwrap());
    (job.from, job.memory, job.height) = ("1e20".parse().unwrap(), Some(40 << 20), Some(height));
    let mut plan = json!(Plan::new(&job).unwrap());
    let split = |task: &Value| {
        let [from, to, width] = ["from", "to", "width"].map(|name| task["unweighted"][name].as_u64());
        let Some(((from, to), width)) = from.zip(to).zip(width) else { return vec![task.clone()] };
        let band = |start: u64| {
            let mut task = task.clone();
            (task["unweighted"]["from"], task["unweighted"]["to"]) =
                (json!(start), json!(to.min(start + width)));
            task
        };
        (from..to).step_by(width as usize).map(band).collect()
    };
    plan["tasks"] = plan["tasks"].as_array().unwrap().iter().flat_map(split).collect();
    serde_json::from_value(plan).unwrap()
}

fn compute(task: &Task) -> Value {
    json!(task.run(&Progress::default()).unwrap())
}

/// What the simulated workers share.
struct Race {
    /// The real outcomes of the lowest tasks and of the last, by their places.
    computed: HashMap<u32, Value>,
    /// That of a task in the middle, from which the others are made up.
    template: Value,
    /// The true counts at the real tasks' ends.
    counts: HashMap<u64, u64>,
    tasks_left: AtomicU64,
    finished: Notify,
}

impl Race {
    fn new(plan: &Plan) -> Self {
        let (tasks, mut computed, mut counts) = (&plan.tasks, HashMap::new(), HashMap::new());
        let is_low = |task: &&Task| json!(task)["unweighted"]["from"].as_u64() < Some(ALIKE_FROM);
        for place in (0..tasks.iter().take_while(is_low).count()).chain([tasks.len() - 1]) {
            let outcome = compute(&tasks[place]);
            let borders = tasks[place].borders(&serde_json::from_value(outcome.clone()).unwrap());
            counts.extend(borders.iter().map(|count| (count.height, count.zeros)));
            computed.insert(place as u32, outcome);
        }
        let template = compute(&tasks[tasks.len() / 2]);
        Self { computed, template, counts, tasks_left: 0.into(), finished: Notify::new() }
    }

    fn outcome(&self, place: u32, task: &Value) -> Value {
        self.computed.get(&place).cloned().unwrap_or_else(|| self.made_up(task))
    }

    /// The certificate in which the first tasks are `done`.
    fn certificate(&self, plan: Plan, done: u32) -> Certificate {
        let outcome = |(task, place): (&Task, u32)| {
            (place < done).then(|| serde_json::from_value(self.outcome(place, &json!(task))).unwrap())
        };
        let outcomes = plan.tasks.iter().zip(0..).map(outcome).collect();
        Certificate::of(plan, outcomes).unwrap()
    }

    /// The template with this band's counts, and with errors in proportion to them, as the coordinator asks.
    fn made_up(&self, task: &Value) -> Value {
        let counts = ["from", "to"].map(|end| task["unweighted"][end].as_u64().unwrap()).map(|height| {
            self.counts.get(&height).copied().unwrap_or_else(|| expected_count(height as f64) as u64)
        });
        let mut outcome = self.template.clone();
        let own = [0, 1].map(|end| outcome["unweighted"]["counts"][end].as_f64().unwrap());
        let factor = (counts[1] - counts[0]) as f64 / (own[1] - own[0]);
        for error in outcome["unweighted"]["bands"][0]["budget"].as_object_mut().unwrap().values_mut() {
            *error = json!(error.as_f64().unwrap() * factor);
        }
        outcome["unweighted"]["counts"] = json!(counts);
        outcome
    }

    async fn run(self: Arc<Self>, mut client: WorkClient<Channel>, key: u64) {
        loop {
            let lease = client.lease(LeaseRequest { key, time_left_ms: None }).await.unwrap();
            let Some(assignment) = lease.into_inner().assignment else { continue };
            let task = serde_json::from_slice(&assignment.task).unwrap();
            let outcome = self.outcome(assignment.attempt.unwrap().position, &task);
            let result = Some(Report::Outcome(Outcome::seal(outcome.to_string().into())));
            let report = client.report(ReportRequest {
                attempt: assignment.attempt,
                elapsed_ms: 1,
                result,
                ..Default::default()
            });
            assert!(report.await.unwrap().into_inner().accepted);
            if self.tasks_left.fetch_sub(1, Relaxed) == 1 {
                self.finished.notify_one();
            }
        }
    }
}

async fn measure(backend: Backend, race: &Arc<Race>, certificate: &Certificate) {
    let cluster = Cluster::on(backend, "--tls");
    let (tasks, cycles) =
        (certificate.outcomes().len(), certificate.outcomes().len() - certificate.finished().count());
    race.tasks_left.store(cycles as u64, Relaxed);
    std::fs::write(cluster.path("job.json"), certificate.to_json()).unwrap();
    cluster.admin("import job.json").expect(0, "");

    let (access, mut clients) = (cluster.read_access("worker"), Vec::new());
    for key in 0..WORKERS {
        let mut client = WorkClient::new(Dialer::new(&access).channel());
        client.join(introduction(key)).await.unwrap();
        clients.push((client, key));
    }

    let start = Instant::now();
    let mut workers =
        JoinSet::from_iter(clients.into_iter().map(|(client, key)| race.clone().run(client, key)));
    tokio::select! {
        () = race.finished.notified() => {}
        failure = workers.join_next() => panic!("a worker stopped: {failure:?}"),
    }
    let seconds = start.elapsed().as_secs_f64();
    workers.shutdown().await;

    assert_eq!(cluster.ask("status 1 --watch")["rows"]["done"], 1);
    let (rate, ending) = (cycles as f64 / seconds, start.elapsed().as_secs_f64() - seconds);
    let (backend, megabytes) = (format!("{backend:?}"), cluster.peak_memory() / 1_000_000);
    println!("{backend:>8}  {tasks:>6}  {cycles:>6}  {rate:>8.0}  {ending:>10.1}  {megabytes:>7}");
}

pub async fn run(backends: &[Backend]) {
    let setting = |name, default: u64| std::env::var(name).map_or(default, |it| it.parse().expect(name));
    let plan = plan(WIDTH * setting("CAPACITY_TASKS", 100_000));
    let done = (plan.tasks.len() as u64).saturating_sub(setting("CAPACITY_CYCLES", 15_000));
    let race = Arc::new(Race::new(&plan));
    let certificate = race.certificate(plan, done as u32);
    println!("database   tasks  cycles  cycles/s  s to table  peak MB");
    for &backend in backends {
        measure(backend, &race, &certificate).await;
    }
}
