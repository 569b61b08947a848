//! Component manager's addresses and results. Manifests and values stay bytes: nothing validates.

pub mod resolving {
    use crate::stand_in::directed_graph::DirectedGraph;
    use crate::stand_in::fidl_fuchsia_component_resolution as fresolution;
    use crate::stand_in::{
        fidl::endpoints::ClientEnd, fidl_fuchsia_io as fio, fidl_fuchsia_mem::Data,
    };

    const RELATIVE: &str = "relative:///";

    #[derive(Clone, Debug)]
    pub struct ComponentResolutionContext {
        pub bytes: Vec<u8>,
    }

    impl ComponentResolutionContext {
        pub fn new(bytes: Vec<u8>) -> Self {
            Self { bytes }
        }
    }

    #[derive(Clone)]
    pub enum ComponentAddress {
        Absolute { url: String },
        RelativePath { scheme: String, url: String, context: ComponentResolutionContext },
    }

    impl ComponentAddress {
        pub fn to_url_and_context(&self) -> (&str, Option<&ComponentResolutionContext>) {
            match self {
                Self::Absolute { url } => (url, None),
                Self::RelativePath { url, context, .. } => (&url[RELATIVE.len()..], Some(context)),
            }
        }

        /// The address that component manager gives a child of this address's component.
        pub fn of_child(&self, parent: &ResolvedComponent, child: &str) -> Self {
            let mut address = self.clone();
            let (Self::Absolute { url } | Self::RelativePath { url, .. }) = &mut address;
            if child.starts_with('#') {
                url.replace_range(url.find('#').unwrap().., child);
                return address;
            }
            let context = parent.context_to_resolve_children.clone().unwrap();
            let (scheme, url) = ("fuchsia-boot".into(), format!("{RELATIVE}{child}"));
            Self::RelativePath { scheme, url, context }
        }
    }

    #[derive(Debug)]
    pub struct ResolvedPackage {
        pub url: String,
        pub directory: ClientEnd<fio::DirectoryMarker>,
    }

    #[derive(Debug, PartialEq, Eq)]
    pub struct AbiRevision(u64);

    impl From<u64> for AbiRevision {
        fn from(value: u64) -> Self {
            Self(value)
        }
    }

    #[derive(Debug)]
    pub struct ResolvedComponent {
        pub context_to_resolve_children: Option<ComponentResolutionContext>,
        pub decl: Vec<u8>,
        pub package: Option<ResolvedPackage>,
        pub config_values: Option<Vec<u8>>,
        pub abi_revision: Option<AbiRevision>,
        pub dependencies: DirectedGraph,
    }

    #[derive(Debug)]
    pub struct ResolverError(pub fresolution::ResolverError);

    impl From<fresolution::ResolverError> for ResolverError {
        fn from(error: fresolution::ResolverError) -> Self {
            Self(error)
        }
    }

    pub fn read_and_validate_manifest_bytes(
        bytes: &[u8],
        _: &mut DirectedGraph,
    ) -> Result<Vec<u8>, ResolverError> {
        Ok(bytes.into())
    }

    pub fn read_and_validate_config_values(
        Data::Bytes(bytes): &Data,
    ) -> Result<Vec<u8>, ResolverError> {
        Ok(bytes.clone())
    }
}
