//! [incr tsdb()] profiles: a folder with a schema, `relations`, and a file of `@`-separated rows for each table.

mod read;
mod schema;
mod write;

pub use read::{Profile, Rows};
pub use write::ProfileWriter;
