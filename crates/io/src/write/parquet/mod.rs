//! Results as Apache Parquet, a row group at a time.

#[cfg(feature = "parquet")]
mod carried;
#[cfg(feature = "parquet")]
mod writer;

#[cfg(not(feature = "parquet"))]
pub(super) use disabled::Writer;
#[cfg(feature = "parquet")]
pub(super) use writer::Writer;

#[cfg(not(feature = "parquet"))]
mod disabled {
    use std::convert::Infallible;
    use std::io::{self, Write};
    use std::marker::PhantomData;

    use crate::Value;
    use crate::write::columns::Kind;

    #[derive(Debug)]
    pub(in crate::write) struct Writer<'c>(Infallible, PhantomData<Kind<'c>>);

    impl<'c> Writer<'c> {
        pub(in crate::write) fn new(_columns: &[(impl AsRef<str>, Kind<'c>)]) -> io::Result<Self> {
            Err(io::Error::other("Parquet needs the `parquet` feature of closepairs-io"))
        }

        pub(in crate::write) fn push<'v>(
            &mut self,
            _row: impl Iterator<Item = Value<'v>>,
            _out: &mut dyn Write,
        ) -> io::Result<()> {
            match self.0 {}
        }

        pub(in crate::write) fn finish(self, _out: &mut dyn Write) -> io::Result<()> {
            match self.0 {}
        }
    }
}
