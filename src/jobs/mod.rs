//! What the library offers. The command and the Python package are two faces of these.

pub(crate) mod measure;
#[cfg(feature = "cli")]
pub(crate) mod order_files;
#[cfg(feature = "cli")]
pub(crate) mod output;
pub(crate) mod pack;
pub(crate) mod plan;
pub(crate) mod repair;
pub mod report;
#[cfg(feature = "cli")]
pub(crate) mod request;
pub(crate) mod strand_code;
pub(crate) mod unpack;
