//! Progress and time left, from predicted costs corrected by the speed seen so far.
//!
//! Tasks differ in cost by orders of magnitude, so counting them would mislead. Everything here is
//! read from the store, which makes a forecast as good after a restart as before it.

/// A job's work. Costs are predicted core-seconds.
pub(crate) struct Effort {
    pub cost_total: f64,
    pub cost_done: f64,
    /// What the finished tasks really took.
    pub core_seconds: f64,
    pub running: Vec<RunningTask>,
    /// Of the live workers that are on this job.
    pub threads: u32,
}

#[derive(sqlx::FromRow)]
pub(crate) struct RunningTask {
    cost: f64,
    progress: f64,
    /// From its lease to its latest word of progress.
    seconds: f64,
    threads: u32,
}

/// The prediction counts as this many core-seconds of evidence, which steadies the first moments.
const PRIOR: f64 = 1.0;

impl Effort {
    pub fn progress(&self) -> f64 {
        if self.cost_total > 0.0 { (self.cost_behind() / self.cost_total).min(1.0) } else { 0.0 }
    }

    pub fn eta_seconds(&self) -> Option<f64> {
        if self.threads == 0 {
            return None;
        }
        let spent = self.running.iter().map(|task| task.seconds * f64::from(task.threads)).sum::<f64>();
        let slowness = (self.core_seconds + spent + PRIOR) / (self.cost_behind() + PRIOR);
        let shared = (self.cost_total - self.cost_behind()).max(0.0) / f64::from(self.threads);
        // Near the end, idle workers cannot help with the tasks that others hold.
        let alone =
            self.running.iter().map(|task| task.cost * (1.0 - task.progress) / f64::from(task.threads));
        Some(slowness * alone.fold(shared, f64::max))
    }

    fn cost_behind(&self) -> f64 {
        self.cost_done + self.running.iter().map(|task| task.cost * task.progress).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 999 of 2,999 core-seconds are done, at half the predicted speed.
    fn effort(threads: u32) -> Effort {
        let running = vec![RunningTask { cost: 200.0, progress: 0.5, seconds: 100.0, threads: 2 }];
        Effort { cost_total: 2999.0, cost_done: 899.0, core_seconds: 1799.0, running, threads }
    }

    #[test]
    fn the_forecast_follows_cost_speed_and_threads() {
        assert_eq!(effort(4).progress(), 999.0 / 2999.0);
        assert_eq!(effort(4).eta_seconds(), Some(1000.0));
        assert_eq!(effort(0).eta_seconds(), None);
    }

    #[test]
    fn no_number_of_workers_beats_the_longest_running_task() {
        assert_eq!(effort(10_000).eta_seconds(), Some(100.0));
    }
}
