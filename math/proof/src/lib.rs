//! From outcomes to theorems. This crate plans nothing, computes no task and reads no table of zeros.
//!
//! A [`Plan`] lists a [`Job`]'s [`Task`]s. With their [`Outcome`]s it makes a [`Table`], and a [`Certificate`] holds
//! all of these in one file. Each folder uses only those before it in this order: `numbers`, `functions`, `smoothing`,
//! `work`, `answers`, `table`, `certificate`.

mod answers;
mod certificate;
mod functions;
mod numbers;
mod smoothing;
mod table;
mod theorems;
mod work;

pub use answers::{
    Answer, Envelope, Extent, Form, NoAnswer, Pointwise, Question, Sieve, denominators, statements_start,
};
pub use certificate::{Certificate, CertificateError};
pub use functions::{
    ByFunction, Class, Classes, Family, Function, MainTerm, Measures, Mertens, RULES, Remainders, Spelling,
    measures, pi_shape,
};
pub use numbers::{
    Bracket, DIGITS, LEAST_ANALYTIC, LEAST_HEIGHT, LEAST_MEMORY, MOST_HEIGHT, MOST_X, Moduli, Modulus,
    NumberError, Point, Position, Range, Ratio, VERIFIED_HEIGHT, exactly,
};
pub use smoothing::{
    Coefficients, Extremal, Hypothesis, Logan, LoganParameters, MARGIN, Majorant, Mobius, Side,
};
pub use table::{
    Charge, Claim, Counterexample, FurtherStatement, HigherBands, Method, ModulusBounds, Statement, Table,
    TableError, TableRow, Verdict,
};
pub use theorems::Reliance;
pub use work::{
    AnalyticRow, AtEnd, BandOutcome, BandTask, Budget, Checks, ClassSieveOutcome, ClassSieveTask,
    ClassValues, Count, Engine, Job, JobError, LEAST_WIDTH, MOST_BANDS, NUMERICS_VERSION, Need, Outcome,
    OutcomeError, Plan, Proved, Provenance, Revisit, Row, SCALES, SLICES, Share, SieveOutcome, SieveTask,
    Smoothing, Standing, Task, Tiling, UnweightedOutcome, UnweightedTask, Windows, Witness, ZeroFiles,
    require, slices,
};
