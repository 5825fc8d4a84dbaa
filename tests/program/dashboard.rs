//! The dashboard over plain HTTP: what it shows, what it hands out, and whom it lets in.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::harness::{Backend, Cluster, Puppet, Sandbox, wait_for, wait_until};
use crate::{ENDLESS_JOB, MIXED_JOB, SMALL_JOB};
use psibound_tasks::Compute;

/// The head and the body of the response to a request such as `GET /`.
fn ask(address: &str, request: &str, headers: &[&str]) -> (String, String) {
    let mut stream = TcpStream::connect(address).unwrap();
    let headers: String = headers.iter().map(|header| format!("{header}\r\n")).collect();
    stream.write_all(format!("{request} HTTP/1.0\r\n{headers}\r\n").as_bytes()).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    response.split_once("\r\n\r\n").map(|(head, body)| (head.into(), body.into())).unwrap()
}

fn status(address: &str, request: &str, headers: &[&str]) -> u16 {
    ask(address, request, headers).0.split(' ').nth(1).unwrap().parse().unwrap()
}

#[test]
fn a_page_follows_tasks_rates_and_failures() {
    for backend in Backend::BOTH {
        let cluster = Cluster::on(backend, "--http 127.0.0.1:0 --lease-seconds 600");
        let address = cluster.coordinator.logged("http");
        cluster.admin(&format!("submit {MIXED_JOB}")).expect(0, "");
        let puppet = Puppet::join(&cluster, 1);
        let [_, band] = [(); 2].map(|()| {
            let assignment = puppet.lease().unwrap();
            assert!(puppet.report(&assignment, &Puppet::compute(&assignment)));
            serde_json::from_slice::<psibound_proof::Task>(&assignment.task).unwrap()
        });
        puppet.fail(&puppet.lease().unwrap(), "<script>alert(1)</script>");

        let page = ask(&address, "GET /jobs/1", &[]).1;
        // A puppet says that each task took a millisecond.
        let rate = format!("<td>{:.1e}</td><td>2</td><td class=\"bad\">1</td>", 1e3 * band.zeros() as f64);
        for words in
            [&rate, &format!("class=\"fill4\" title=\"{band}\""), "&lt;script&gt;alert(1)", "<td>sieve"]
        {
            assert!(page.replace(" class=\"words\"", "").contains(words), "{words} in {page}");
        }
        assert_eq!(page.matches("class=\"fill0 failing\" title").count(), 1);
        assert!(ask(&address, "GET /", &[]).1.contains("href=\"jobs/1\""));
        let picture = ask(&address, "GET /jobs/1/plot.svg", &[]).1;
        assert!(picture.contains(">some rows are unfinished<"), "{picture}");
    }
}

#[test]
fn what_is_proved_comes_first_and_each_table_is_explained() {
    let cluster = Cluster::on(Backend::Sqlite, "--http 127.0.0.1:0");
    let (address, _worker) = (cluster.coordinator.logged("http"), cluster.worker(""));
    let jobs = [
        ("--to 123456789", ["for 1427 ≤ x ≤ 1.234·10⁸", "lower·√x/log x ≤ li(x) − π(x) ≤ upper·√x/log x"]),
        ("--to 2e6 --function mobius", ["|M(x)| ≤ ", "lower/√x ≤ m(x) ≤ upper/√x"]),
        ("--to 2e6 --modulus 4", ["≤ 2·10⁶ in every class mod 4", "lower·√x ≤ x/φ(4) − θ(x; 4, a) ≤ "]),
        ("--from 1e12 --to 2e12", ["|x − ψ(x)| ≤ 0.94√x is undecided", "lower ≤ R ≤ upper"]),
    ];
    for (id, (job, [statement, meaning])) in (1..).zip(jobs) {
        cluster.admin(&format!("submit {job} --sieve-below 1e6 --height 1e5 --wait")).expect(0, "");
        let page = ask(&address, &format!("GET /jobs/{id}"), &[]).1;
        let (first, rest) = page.split_once("<h2>Progress").unwrap();
        assert!(first.contains(statement) && !first.contains("<table") && rest.contains(meaning), "{page}");
        assert!(!ask(&address, &format!("GET /jobs/{id}/plot.svg"), &[]).1.contains("unfinished"));
    }
}

#[test]
fn workers_come_before_the_jobs_and_links_reach_every_job() {
    let cluster = Cluster::on(Backend::Sqlite, "--http 127.0.0.1:0");
    for to in 1001..=1021 {
        cluster.admin(&format!("submit --to {to}")).expect(0, "");
    }
    let address = cluster.coordinator.logged("http");
    let [first, second, beyond] =
        ["", "?page=2", "?page=9"].map(|query| ask(&address, &format!("GET /{query}"), &[]).1);
    assert!(first.find("id=\"workers\"").unwrap() < first.find("<article").unwrap());
    assert_eq!([&first, &second].map(|page| page.matches("<article").count()), [20, 1]);
    assert!(first.contains("\"?page=2\">Older") && !first.contains("Newer"), "{first}");
    assert!(second.contains("\"jobs/1\"") && second.contains("\"?page=1\">Newer"), "{second}");
    assert_eq!(beyond, second);
}

#[test]
fn a_wrong_address_leads_on() {
    let cluster = Cluster::on(Backend::Sqlite, "--http 127.0.0.1:0");
    let address = cluster.coordinator.logged("http");
    cluster.admin("submit --to 1e4").expect(0, "");
    for (path, target) in [("/jobs/1/?modulus=3", "../1?modulus=3"), ("/jobs/", "../"), ("/jobs", "./")] {
        let head = ask(&address, &format!("GET {path}"), &[]).0;
        assert!(head.lines().any(|line| line == format!("location: {target}")), "{head}");
    }
    for (path, reason, root) in [
        ("/nowhere", "there is no such page", "./"),
        ("/jobs/2", "there is no job 2", "./../"),
        ("/jobs/1/%3Cb%3E", "no file &quot;&lt;b&gt;", "./../../"),
    ] {
        let (head, page) = ask(&address, &format!("GET {path}"), &["Accept: text/html"]);
        assert!(head.contains(" 404 ") && head.contains("default-src 'none'"), "{head}");
        assert!(page.contains(reason) && page.contains(&format!("href=\"{root}\">All jobs")), "{page}");
    }
    assert_eq!(ask(&address, "GET /jobs/2", &[]).1, "there is no job 2\n");
}

#[test]
fn downloads_are_what_the_commands_print() {
    let cluster = Cluster::on(Backend::Sqlite, "--http 127.0.0.1:0");
    let address = cluster.coordinator.logged("http");
    cluster.admin(&format!("submit {SMALL_JOB}")).expect(0, "");
    assert_eq!(ask(&address, "GET /jobs/1/table.csv", &[]).1.lines().count(), 1);
    let _worker = cluster.worker("");
    cluster.table();

    let tables = ["csv", "json", "md", "tex", "lean"]
        .map(|to| (format!("table.{to}"), format!("table 1 --format {to}")));
    let others =
        [("plot.svg", "plot 1"), ("certificate.json", "certificate 1")].map(|(a, b)| (a.into(), b.into()));
    for (name, line) in tables.into_iter().chain(others) {
        let printed = cluster.admin(&line).expect(0, "").stdout;
        assert_eq!(ask(&address, &format!("GET /jobs/1/{name}"), &[]).1, printed, "{name}");
    }
    for (request, code) in
        [("GET /jobs/2", 404), ("GET /jobs/1/x", 404), ("GET /jobs/x", 404), ("POST /", 405)]
    {
        assert_eq!(status(&address, request, &[]), code, "{request}");
    }
}

#[test]
fn a_request_that_was_not_meant_for_loopback_needs_the_token() {
    let cluster = Cluster::on(Backend::Sqlite, "--http 127.0.0.1:0 --log-level debug");
    let (address, foreign) = (cluster.coordinator.logged("http"), "Host: rebound.example");
    let with = |token: &str| status(&address, "GET /", &[foreign, &format!("Authorization: Bearer {token}")]);
    let token = || cluster.admin("dashboard-token").expect(0, "").stdout.trim().to_owned();

    wait_until("health", || status(&address, "GET /healthz", &[]) == 200);
    assert!(ask(&address, "GET /", &["Host: localhost"]).0.contains("default-src 'none'"));
    assert_eq!(status(&address, "GET /", &["Host: localhost"]), 200);
    assert_eq!(status(&address, "GET /", &["Host: localhost", "X-Forwarded-For: 192.0.2.1"]), 401);
    for (path, code) in [
        ("/", 401),
        ("/jobs/1", 401),
        ("/jobs/1/certificate.json", 401),
        ("/metrics", 401),
        ("/healthz", 200),
    ] {
        assert_eq!(status(&address, &format!("GET {path}"), &[foreign]), code, "{path}");
    }
    let old = token();
    assert_eq!([&old, "", &cluster.access("worker", "token")].map(with), [200, 401, 401]);
    cluster.run("dashboard-token --access keys/worker.toml").expect(1, "use admin.toml");

    cluster.run("access rotate admin --access-dir keys").expect(0, "");
    wait_until("the old token to be refused", || with(&old) == 401);
    assert_eq!(with(&token()), 200);
    // Only a poll with a wrong token goes without a challenge.
    let (poll, stale) = ("X-Psibound-Poll: 1", format!("Authorization: Bearer {old}"));
    assert_eq!(status(&address, "GET /", &[foreign, poll, &stale]), 403);
    assert_eq!(status(&address, "GET /", &[foreign, poll]), 401);
    assert!(!cluster.coordinator.log().contains(&old));
}

#[test]
fn run_beyond_loopback_keeps_its_token_in_a_private_file() {
    use std::os::unix::fs::PermissionsExt;
    let sandbox = Sandbox::new();
    let mut run = sandbox.start(&format!("run {ENDLESS_JOB} --threads 1 --http 0.0.0.0:0"));
    let after =
        |words: &str| wait_for(words, || Some(run.log().split_once(words)?.1.split_once('\n')?.0.to_owned()));
    let address = after("http://").replace("0.0.0.0", "127.0.0.1").replace("/jobs/1", "");
    let file = after("for any user name, is in ");
    assert_eq!(std::fs::metadata(&file).unwrap().permissions().mode() & 0o777, 0o600);
    let token = std::fs::read_to_string(&file).unwrap();

    assert_eq!(status(&address, "GET /jobs/1", &["Host: localhost"]), 401);
    assert_eq!(status(&address, "GET /jobs/1", &[&format!("Authorization: Bearer {}", token.trim())]), 200);
    let ended = run.stop("INT").expect(1, "to resume");
    assert!(!ended.stderr.contains(token.trim()) && !std::path::Path::new(&file).exists());
}
