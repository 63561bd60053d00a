//! How Backhaul speaks to a web server: by its own name, with the system's certificates, and through any HTTP or SOCKS
//! proxy that the environment names.

use std::sync::Arc;
use std::time::Duration;

use ureq::Agent;
use ureq::http::Uri;
use ureq::tls::{RootCerts, TlsConfig};

const USER_AGENT: &str = concat!("Backhaul/", env!("CARGO_PKG_VERSION"), " (desktop network planner)");
/// How long a connection may take to open.
const PATIENCE: Duration = Duration::from_secs(20);

/// `None` unless it is an address of HTTP or HTTPS.
pub(crate) fn host_of(address: &str) -> Option<String> {
    let uri = address.parse::<Uri>().ok().filter(|uri| matches!(uri.scheme_str(), Some("http" | "https")))?;
    Some(uri.host()?.to_owned())
}

/// For requests to `host` that take at most `time_limit` each. A status of 404 or 500 is an answer, and no error.
pub(crate) fn agent(host: &str, time_limit: Duration) -> Agent {
    #[allow(deprecated, reason = "ring has no post-quantum key exchange, but builds with a C compiler alone")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let tls = TlsConfig::builder().root_certs(RootCerts::PlatformVerifier).unversioned_rustls_crypto_provider(provider);
    let mut config = Agent::config_builder().tls_config(tls.build()).user_agent(USER_AGENT).http_status_as_error(false);
    if matches!(host, "localhost" | "127.0.0.1" | "[::1]") {
        config = config.proxy(None);
    }
    config.timeout_connect(Some(PATIENCE)).timeout_global(Some(time_limit)).build().into()
}
