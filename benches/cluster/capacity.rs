//! How many tasks a second one coordinator hands out and takes back, and in how much memory.
//!
//! The coordinator is a real process, with TLS and a real plan. Each simulated worker has its own
//! connection, and reports at once: a real outcome of one band, with the counts of zeros of its own.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use psibound_bounds::{Plan, Progress};
use psibound_coordinator::Client;
use psibound_proto::channel::{Channel, Dialer};
use psibound_proto::v1::report_request::Result as Report;
use psibound_proto::v1::work_client::WorkClient;
use psibound_proto::v1::{LeaseRequest, Outcome, ReportRequest};
use serde_json::{Value, json};
use tokio::sync::Notify;
use tokio::task::JoinSet;

use crate::WORKERS;
use crate::harness::{Backend, Cluster, introduction};

const JOB: &str = "--from 1e20 --to 2e20 --memory 40M";

/// The heights at which that one row has about 10,000 bands, and about 100,000.
const HEIGHTS: [&str; 2] = ["2.625e9", "2.625e10"];

/// What the simulated workers share.
struct Race {
    /// The outcomes of the lowest band, and of a higher one.
    templates: [Value; 2],
    tasks_left: AtomicU64,
    finished: Notify,
}

impl Race {
    fn new(plan: &Plan) -> Self {
        let templates = [0, 1].map(|index| json!(plan.tasks()[index].run(&Progress::default()).unwrap()));
        Self { templates, tasks_left: (plan.tasks().len() as u64).into(), finished: Notify::new() }
    }

    fn outcome(&self, task: &[u8]) -> Outcome {
        let task: Value = serde_json::from_slice(task).unwrap();
        let mut outcome = self.templates[usize::from(task["band"]["from"] != 0)].clone();
        for (end, count) in [("from", "zeros_below"), ("to", "zeros_through")] {
            let zeros = psibound_zeta::expected_count(task["band"][end].as_f64().unwrap());
            outcome["band"][count] = json!(zeros as u64);
        }
        Outcome::seal(outcome.to_string().into())
    }

    async fn run(self: Arc<Self>, mut client: WorkClient<Channel>, key: u64) {
        loop {
            let lease = client.lease(LeaseRequest { key, time_left_ms: None }).await.unwrap();
            let Some(assignment) = lease.into_inner().assignment else { continue };
            let result = Some(Report::Outcome(self.outcome(&assignment.task)));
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

async fn measure(backend: Backend, height: &str) {
    let cluster = Cluster::on(backend, "--tls");
    cluster.admin(&format!("submit {JOB} --height {height}")).expect(0, "");
    let results = Client::new(&cluster.read_access("admin")).results(1).await.unwrap();
    let (race, tasks) = (Arc::new(Race::new(results.plan())), results.plan().tasks().len());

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

    assert_eq!(cluster.table()["rows"].as_array().unwrap().len(), 1);
    let (rate, megabytes) = (tasks as f64 / seconds, cluster.peak_memory() / 1_000_000);
    println!("{:>8}  {tasks:>6}  {rate:>8.0}  {:>7.3}  {megabytes:>7}", format!("{backend:?}"), 1e3 / rate);
}

pub async fn run(backends: &[Backend]) {
    println!("database   tasks  cycles/s  ms/task  peak MB");
    for &backend in backends {
        for height in HEIGHTS {
            measure(backend, height).await;
        }
    }
}
