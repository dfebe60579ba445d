//! The built-in types of the four `xsi:` attributes (part 1, 3.2.7).

use std::sync::{Arc, LazyLock};

use crate::values::SimpleType;

/// The type of the `xsi:` attribute with this local name.
pub(super) fn type_of_xsi(local: &str) -> &'static Arc<SimpleType> {
    fn built_in(name: &str) -> Arc<SimpleType> {
        Arc::new(SimpleType::builtin(name).expect("it is built in"))
    }
    static QNAME: LazyLock<Arc<SimpleType>> = LazyLock::new(|| built_in("QName"));
    static BOOLEAN: LazyLock<Arc<SimpleType>> = LazyLock::new(|| built_in("boolean"));
    static URI: LazyLock<Arc<SimpleType>> = LazyLock::new(|| built_in("anyURI"));
    static URIS: LazyLock<Arc<SimpleType>> =
        LazyLock::new(|| Arc::new(SimpleType::list(built_in("anyURI"))));
    match local {
        "type" => &QNAME,
        "nil" => &BOOLEAN,
        "schemaLocation" => &URIS,
        _ => &URI,
    }
}
