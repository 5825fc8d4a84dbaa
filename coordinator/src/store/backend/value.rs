//! The values that a statement can be given, in the five types that both back ends have.

use sqlx::{Arguments, Encode, Type};

/// A null keeps its type, which Postgres needs to know.
#[derive(Clone, Copy)]
pub(crate) enum Value<'a> {
    Integer(Option<i64>),
    Text(Option<&'a str>),
    Real(f64),
    Boolean(bool),
    Bytes(&'a [u8]),
}

impl From<u64> for Value<'_> {
    fn from(n: u64) -> Self {
        Self::Integer(Some(clip(n)))
    }
}

pub(crate) trait Argument: Sync {
    fn value(&self) -> Value<'_>;
}

/// SQL and its parameters.
pub(crate) type Statement<'a> = (&'static str, &'a [&'a dyn Argument]);

macro_rules! arguments {
    ($($type:ty: $value:ident => $body:expr;)*) => {$(
        impl Argument for $type {
            fn value(&self) -> Value<'_> {
                let $value = self;
                $body
            }
        }
    )*};
}

arguments! {
    i64: n => Value::Integer(Some(*n));
    u32: n => Value::Integer(Some((*n).into()));
    u64: n => (*n).into();
    Option<i64>: n => Value::Integer(*n);
    Option<u64>: n => Value::Integer(n.map(clip));
    &str: text => Value::Text(Some(text));
    String: text => Value::Text(Some(text));
    Option<String>: text => Value::Text(text.as_deref());
    f64: x => Value::Real(*x);
    bool: flag => Value::Boolean(*flag);
    Vec<u8>: bytes => Value::Bytes(bytes);
}

/// No count or size that matters is large enough to be clipped.
fn clip(n: u64) -> i64 {
    n.try_into().unwrap_or(i64::MAX)
}

/// `values`, as the back end of `_connection` takes them.
pub(super) fn bind<'a, C, DB>(_connection: &C, values: &[Value<'a>]) -> sqlx::Result<DB::Arguments>
where
    C: sqlx::Connection<Database = DB>,
    DB: sqlx::Database,
    Option<i64>: Encode<'a, DB> + Type<DB>,
    Option<&'a str>: Encode<'a, DB> + Type<DB>,
    f64: Encode<'a, DB> + Type<DB>,
    bool: Encode<'a, DB> + Type<DB>,
    &'a [u8]: Encode<'a, DB> + Type<DB>,
{
    let mut arguments = DB::Arguments::default();
    for value in values {
        match *value {
            Value::Integer(n) => arguments.add(n),
            Value::Text(text) => arguments.add(text),
            Value::Real(x) => arguments.add(x),
            Value::Boolean(flag) => arguments.add(flag),
            Value::Bytes(bytes) => arguments.add(bytes),
        }
        .map_err(sqlx::Error::Encode)?;
    }
    Ok(arguments)
}
