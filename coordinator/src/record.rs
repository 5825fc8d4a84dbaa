//! Structs that are read from a row of either database, each field from the column of its name.
//!
//! sqlx can derive this, but its macros compile both drivers and TLS a second time.

use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{Error, Result, Row};

/// What a column can be read as.
pub(crate) trait Field<R>: Sized {
    fn read(row: &R, column: &str) -> Result<Self>;
}

macro_rules! fields {
    ($row:ty) => {
        fields!($row: bool, i64, f64, String, Vec<u8>, Option<i64>, Option<f64>, Option<String>; u32, u64);
    };
    ($row:ty: $($plain:ty),*; $($unsigned:ty),*) => {
        $(impl Field<$row> for $plain {
            fn read(row: &$row, column: &str) -> Result<Self> {
                row.try_get(column)
            }
        })*
        $(impl Field<$row> for $unsigned {
            fn read(row: &$row, column: &str) -> Result<Self> {
                let refuse = |source| Error::ColumnDecode { index: column.into(), source: Box::new(source) };
                row.try_get::<i64, _>(column)?.try_into().map_err(refuse)
            }
        })*
    };
}

fields!(SqliteRow);
fields!(PgRow);

/// Defines such a struct. `name in "column": Type` reads another column, `name: Type = value` allows that the column
/// is missing, and a field that is itself a record takes its own columns from the same row.
macro_rules! record {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$doc:meta])* $public:vis $field:ident $(in $column:literal)?: $type:ty $(= $default:expr)?,)*
        }
    ) => {
        $(#[$attribute])*
        $visibility struct $name {
            $($(#[$doc])* $public $field: $type,)*
        }

        impl<R> $crate::record::Field<R> for $name
        where
            $($type: $crate::record::Field<R>,)*
        {
            fn read(row: &R, _: &str) -> sqlx::Result<Self> {
                Ok(Self {
                    $($field: match $crate::record::Field::read(row, [$($column,)? stringify!($field)][0]) {
                        $(Err(sqlx::Error::ColumnNotFound(_)) => $default,)?
                        read => read?,
                    },)*
                })
            }
        }

        impl<R: sqlx::Row> sqlx::FromRow<'_, R> for $name
        where
            Self: $crate::record::Field<R>,
        {
            fn from_row(row: &R) -> sqlx::Result<Self> {
                $crate::record::Field::read(row, "")
            }
        }
    };
}

pub(crate) use record;
