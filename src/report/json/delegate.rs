//! Gives a result type the `Serialize` impl of the object that stands for it in the schema.

/// `serialize_as!(Type, |value| object)`, where the object derives `Serialize`.
macro_rules! serialize_as {
    ($result:ty, |$value:ident| $object:expr) => {
        impl serde::Serialize for $result {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let $value = self;
                serde::Serialize::serialize(&$object, serializer)
            }
        }
    };
}

pub(super) use serialize_as;
