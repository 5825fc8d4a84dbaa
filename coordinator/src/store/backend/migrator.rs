//! The migrations, as sqlx runs them.

use std::sync::LazyLock;

use sqlx::SqlStr;
use sqlx::migrate::{Migration, MigrationType, Migrator};

pub static SQLITE: LazyLock<Migrator> = LazyLock::new(|| migrator(|step| step.sqlite));
pub static POSTGRES: LazyLock<Migrator> = LazyLock::new(|| migrator(|step| step.postgres));

fn migrator(dialect: fn(&psibound_migrations::Migration) -> &'static str) -> Migrator {
    let convert = |step: &psibound_migrations::Migration| {
        let (number, words) = step.name.split_once('_').expect("a name starts with a number");
        let (version, sql) = (number.parse().expect("it is a number"), SqlStr::from_static(dialect(step)));
        Migration::new(version, words.replace('_', " ").into(), MigrationType::Simple, sql, false)
    };
    Migrator::with_migrations(psibound_migrations::ALL.iter().map(convert).collect())
}
