//! The options that choose some residue classes.

use anyhow::Result;
use clap::Args;
use psibound_proof::{Certificate, Classes, Job, Moduli};
use psibound_report::classes::{part, part_of_any};

use crate::exit::bad_input;

/// Which of a job's classes to show.
#[derive(Args, Clone, Copy)]
pub struct Part {
    /// Only the classes of these of the job's moduli, as 4 or 3..10
    #[arg(long, value_name = "Q", allow_negative_numbers = true)]
    pub modulus: Option<Moduli>,
    /// Only the class of A, of one modulus
    #[arg(long, value_name = "A", allow_negative_numbers = true)]
    pub residue: Option<i128>,
}

impl Part {
    pub fn of(self, job: &Job) -> Result<Classes> {
        part(job, self.modulus, self.residue).map_err(bad_input)
    }

    pub fn of_certificate(self, certificate: &Certificate) -> Result<Classes> {
        part_of_any(certificate, self.modulus, self.residue).map_err(bad_input)
    }
}
