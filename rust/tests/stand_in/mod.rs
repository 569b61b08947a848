//! Stand-ins for Zircon and for the crates of a Fuchsia tree, each under the real one's name.
//!
//! What the example adapter uses has upstream's names and argument shapes. The rest is the tests'.
#![allow(dead_code, unused_imports, unused_macros)] // each test program uses a part

pub mod bootfs;
pub mod fidl_fuchsia_io;
pub mod fuchsia_async;
pub mod fuchsia_fs;
pub mod routing;
pub mod wire;
pub mod zx;

/// Component manager's own.
pub mod model {
    pub mod resolver {
        use crate::stand_in::routing::resolving::*;
        use std::{fmt::Debug, future::Future, pin::Pin};

        pub trait Resolver: Debug {
            /// An `async fn`, as #[async_trait] expands it.
            fn resolve<'life0, 'life1, 'async_trait>(
                &'life0 self,
                component_address: &'life1 ComponentAddress,
            ) -> Pin<
                Box<
                    dyn Future<Output = Result<ResolvedComponent, ResolverError>>
                        + Send
                        + 'async_trait,
                >,
            >
            where
                'life0: 'async_trait,
                'life1: 'async_trait,
                Self: 'async_trait;
        }
    }
}

pub mod fidl {
    use super::{fuchsia_async::Channel, zx};

    #[derive(Debug)]
    pub struct Error(pub zx::Status);

    impl std::fmt::Display for Error {
        fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(formatter, "status {}", self.0 .0)
        }
    }

    pub struct ServeInner(Channel);

    impl ServeInner {
        pub fn into_channel(self) -> Channel {
            self.0
        }
    }

    pub mod endpoints {
        use super::*;
        use std::{marker::PhantomData, sync::Arc};

        #[derive(Debug)]
        pub struct ClientEnd<P>(pub zx::Channel, PhantomData<P>);
        pub struct ServerEnd<P>(zx::Channel, PhantomData<P>);

        impl<P> ServerEnd<P> {
            pub fn into_channel(self) -> zx::Channel {
                self.0
            }
        }

        pub fn create_endpoints<P>() -> (ClientEnd<P>, ServerEnd<P>) {
            let (client, server) = zx::Channel::create();
            (ClientEnd(client, PhantomData), ServerEnd(server, PhantomData))
        }

        pub trait RequestStream: Send {
            fn from_channel(channel: Channel) -> Self;
            fn into_inner(self) -> (Arc<ServeInner>, bool);
        }

        pub struct Stream<P>(Arc<ServeInner>, PhantomData<P>);

        impl<P: Send> RequestStream for Stream<P> {
            fn from_channel(channel: Channel) -> Self {
                Self(Arc::new(ServeInner(channel)), PhantomData)
            }

            fn into_inner(self) -> (Arc<ServeInner>, bool) {
                (self.0, false)
            }
        }
    }
}

pub mod fidl_fuchsia_component_resolution {
    pub struct ResolverMarker;
    pub type ResolverRequestStream = super::fidl::endpoints::Stream<ResolverMarker>;

    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum ResolverError {
        Internal = 1,
        Io = 2,
        InvalidArgs = 3,
        ManifestNotFound = 5,
        PackageNotFound = 6,
    }

    impl ResolverError {
        pub fn from_primitive(value: u32) -> Option<Self> {
            use ResolverError::*;
            let known = [Internal, Io, InvalidArgs, ManifestNotFound, PackageNotFound];
            known.into_iter().find(|&error| error as u32 == value)
        }
    }
}

pub mod fidl_fuchsia_pkg {
    pub struct PackageResolverMarker;
    pub type PackageResolverRequestStream = super::fidl::endpoints::Stream<PackageResolverMarker>;
}

pub mod fidl_fuchsia_mem {
    pub enum Data {
        Bytes(Vec<u8>),
    }
}

pub mod directed_graph {
    #[derive(Debug)]
    pub struct DirectedGraph;

    impl DirectedGraph {
        pub fn new() -> Self {
            Self
        }
    }
}

pub mod fuchsia_runtime {
    pub struct RootVmar;

    impl RootVmar {
        pub fn raw_handle(&self) -> u32 {
            super::zx::ROOT_VMAR
        }
    }

    pub fn vmar_root_self() -> RootVmar {
        RootVmar
    }
}

pub mod fuchsia_inspect {
    /// The root is the only node: it holds a line for each child and each property.
    #[derive(Default)]
    pub struct Inspector(pub std::cell::RefCell<Vec<String>>);

    impl Inspector {
        pub fn root(&self) -> &Self {
            self
        }

        pub fn record_child(&self, name: &str, fill: impl FnOnce(&Self)) {
            self.0.borrow_mut().push(format!("{name}:"));
            fill(self);
        }

        pub fn record_string(&self, name: String, value: String) {
            self.0.borrow_mut().push(format!("{name}={value}"));
        }
    }
}

pub mod futures {
    pub mod future {
        use std::{future::Future, pin::Pin};

        pub type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;
    }
}

pub mod anyhow {
    use std::fmt::{self, Debug, Display};

    #[derive(Debug)]
    pub struct Error(String);

    /// In place of `std::error::Error`.
    pub trait Cause: Debug + Send + Sync + 'static {}
    impl Cause for bootpkg::Error {}
    impl Cause for super::fidl::Error {}
    impl Cause for super::fuchsia_fs::node::OpenError {}
    impl Cause for super::fuchsia_fs::directory::ReadError {}

    impl Error {
        pub fn msg(message: impl Display) -> Self {
            Self(message.to_string())
        }
    }

    impl<E: Cause> From<E> for Error {
        fn from(cause: E) -> Self {
            Self(format!("{cause:?}"))
        }
    }

    impl Display for Error {
        fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
            formatter.write_str(&self.0)
        }
    }

    pub trait Context<T> {
        fn context(self, context: &'static str) -> Result<T, Error>;
    }

    impl<T, E: Cause> Context<T> for Result<T, E> {
        fn context(self, context: &'static str) -> Result<T, Error> {
            self.map_err(|cause| Error(format!("{context}: {cause:?}")))
        }
    }
}

pub mod log {
    thread_local!(pub static LINES: std::cell::RefCell<Vec<String>> = Default::default());

    macro_rules! record {
        ($($format:tt)*) => {
            crate::stand_in::log::LINES.with(|lines| lines.borrow_mut().push(format!($($format)*)))
        };
    }
    pub(crate) use record as warn;

    /// The lines since the last call.
    pub fn take() -> String {
        LINES.with(|lines| lines.take().join("\n"))
    }
}
