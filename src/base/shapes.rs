//! Values that packages write in more than one shape.

use std::fmt;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// A list, or its only item.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct OneOrMany<T>(pub Vec<T>);

/// A plain value, or a table that says more.
#[derive(Clone, PartialEq)]
pub(crate) enum Either<Plain, Table> {
    Plain(Plain),
    Table(Table),
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let visitor = ByShape::<T, Vec<T>> { list: true, types: Default::default() };
        Ok(Self(match deserializer.deserialize_any(visitor)? {
            Either::Plain(item) => vec![item],
            Either::Table(items) => items,
        }))
    }
}

impl<'de, P: Deserialize<'de>, T: Deserialize<'de>> Deserialize<'de> for Either<P, T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(ByShape { list: false, types: Default::default() })
    }
}

/// Chooses between two types by the value's shape. Serde's `untagged` would lose the line and the
/// cause of an error.
struct ByShape<P, T> {
    /// The second type is for lists; otherwise it is for tables.
    list: bool,
    types: std::marker::PhantomData<(P, T)>,
}

impl<'de, P: Deserialize<'de>, T: Deserialize<'de>> Visitor<'de> for ByShape<P, T> {
    type Value = Either<P, T>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(if self.list { "a value or a list" } else { "a value or a table" })
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        P::deserialize(de::value::StrDeserializer::new(text)).map(Either::Plain)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
        P::deserialize(de::value::I64Deserializer::new(number)).map(Either::Plain)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Self::Value, E> {
        P::deserialize(de::value::U64Deserializer::new(number)).map(Either::Plain)
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self::Value, E> {
        P::deserialize(de::value::F64Deserializer::new(number)).map(Either::Plain)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Self::Value, A::Error> {
        let items = SeqAccessDeserializer::new(items);
        if self.list {
            T::deserialize(items).map(Either::Table)
        } else {
            P::deserialize(items).map(Either::Plain)
        }
    }

    fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        let table = MapAccessDeserializer::new(table);
        if self.list {
            P::deserialize(table).map(Either::Plain)
        } else {
            T::deserialize(table).map(Either::Table)
        }
    }
}
