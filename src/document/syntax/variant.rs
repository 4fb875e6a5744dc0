//! A choice between variants that share their fields, such as `Face(label: "wall")` and `Edge(label: "sill")`.

use std::fmt;
use std::marker::PhantomData;

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Deserializer, EnumAccess, Error, MapAccess, VariantAccess, Visitor};

#[derive(Debug)]
pub struct Variant<Sort, Fields> {
    pub sort: Sort,
    pub fields: Fields,
}

pub trait Shared<Sort> {
    /// Why these fields do not suit one of the variants.
    fn misfit(&self, _sort: Sort) -> Option<String> {
        None
    }
}

/// It knows the sort once it has read that.
struct Reader<Sort, Fields>(Option<Sort>, PhantomData<Fields>);

impl<'de, Sort: Deserialize<'de> + Copy, Fields: Deserialize<'de> + Shared<Sort>> Visitor<'de>
    for Reader<Sort, Fields>
{
    type Value = Variant<Sort, Fields>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a name, and named fields in brackets")
    }

    fn visit_enum<A: EnumAccess<'de>>(self, data: A) -> Result<Self::Value, A::Error> {
        let (sort, variant) = data.variant()?;
        variant.struct_variant(&[], Self(Some(sort), PhantomData))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        let sort = self.0.ok_or_else(|| A::Error::custom("expected a name before the fields"))?;
        let fields = Fields::deserialize(MapAccessDeserializer::new(map))?;
        fields.misfit(sort).map_or(Ok(Variant { sort, fields }), |cause| Err(A::Error::custom(cause)))
    }
}

impl<'de, Sort: Deserialize<'de> + Copy, Fields: Deserialize<'de> + Shared<Sort>> Deserialize<'de>
    for Variant<Sort, Fields>
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_enum("Variant", &[], Reader(None, PhantomData))
    }
}
