//! The API's certificate, which can be replaced while the node runs.

use std::{
    path::{Path, PathBuf},
    sync::{Arc, Mutex},
};

use rustls::{
    CertificateError, RootCertStore, ServerConfig,
    client::verify_server_cert_signed_by_trust_anchor,
    crypto::aws_lc_rs,
    pki_types::{CertificateDer, PrivateKeyDer, UnixTime, pem::PemObject},
    server::ParsedCertificate,
};
use tokio_rustls::TlsAcceptor;

use crate::{
    error::Error,
    files,
    health::{Alarm, Health, lock},
    settings::Tls,
};

/// The certificate that new connections get. Clones share it.
#[derive(Clone)]
pub(crate) struct Certificate {
    folder: PathBuf,
    acceptor: Arc<Mutex<TlsAcceptor>>,
    unfit: Alarm,
}

impl Certificate {
    pub(crate) fn load(folder: &Path, tls: &Tls, health: &Health) -> Result<Self, Error> {
        let unfit = health.warning("certificate");
        let acceptor = Arc::new(Mutex::new(read(folder, tls, &unfit)?));
        Ok(Self { folder: folder.into(), acceptor, unfit })
    }

    /// On a failure the present certificate stays.
    pub(crate) fn reload(&self, tls: &Tls) -> Result<(), Error> {
        *lock(&self.acceptor) = read(&self.folder, tls, &self.unfit)?;
        Ok(())
    }

    pub(super) fn acceptor(&self) -> TlsAcceptor {
        lock(&self.acceptor).clone()
    }
}

/// TLS 1.3 only. The provider prefers X25519MLKEM768 where the client offers it. A certificate that
/// `pqtadl` would refuse only raises `unfit`, since other clients may take it.
fn read(folder: &Path, tls: &Tls, unfit: &Alarm) -> Result<TlsAcceptor, Error> {
    let (chain_path, key_path) = (folder.join(&tls.certificate), folder.join(&tls.key));
    let chain = CertificateDer::pem_slice_iter(&files::read_small(&chain_path)?)
        .collect::<Result<Vec<_>, _>>()
        .ok()
        .filter(|chain| !chain.is_empty())
        .ok_or(Error::WrongFile { path: chain_path, expected: "a PEM certificate chain" })?;
    let key = PrivateKeyDer::from_pem_slice(&files::read_small(&key_path)?)
        .map_err(|_| Error::WrongFile { path: key_path, expected: "a PEM private key" })?;
    let fault = fault_of(&chain[0]);
    let config = ServerConfig::builder_with_provider(aws_lc_rs::default_provider().into())
        .with_protocol_versions(&[&rustls::version::TLS13])?
        .with_no_client_auth()
        .with_single_cert(chain, key)?;
    unfit.set(fault.map(|fault| {
        let name = tls.certificate.display();
        format!("wallets refuse the certificate in {name}, since {fault}; replace it, and send the node SIGHUP")
    }));
    Ok(Arc::new(config).into())
}

/// Why a wallet would refuse this certificate, whoever has signed it.
fn fault_of(certificate: &CertificateDer<'_>) -> Option<&'static str> {
    use CertificateError::*;
    let parsed = ParsedCertificate::try_from(certificate).ok()?;
    // The verifier checks the certificate itself before it looks for the issuer.
    let (roots, now) = (RootCertStore::empty(), UnixTime::now());
    let algorithms = aws_lc_rs::default_provider().signature_verification_algorithms.all;
    let verdict = verify_server_cert_signed_by_trust_anchor(&parsed, &roots, &[], now, algorithms);
    let Err(rustls::Error::InvalidCertificate(error)) = verdict else { return None };
    match error {
        Expired | ExpiredContext { .. } => Some("it has expired"),
        NotValidYet | NotValidYetContext { .. } => Some("it is not valid yet"),
        InvalidPurpose | InvalidPurposeContext { .. } => Some("it is not meant for a server"),
        Other(other) if other.to_string().contains("CaUsedAsEndEntity") => Some(
            "it is a certificate authority's, as `openssl req -x509` makes unless it is given `-addext basicConstraints=critical,CA:FALSE`",
        ),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use rcgen::{
        BasicConstraints, CertificateParams, ExtendedKeyUsagePurpose, IsCa, KeyPair, date_time_ymd,
    };

    use super::*;

    #[test]
    fn a_certificate_that_no_wallet_would_take_is_named_with_its_fault() {
        let fault = |change: fn(&mut CertificateParams)| {
            let mut params = CertificateParams::new(["node.example".to_owned()]).unwrap();
            change(&mut params);
            fault_of(params.self_signed(&KeyPair::generate().unwrap()).unwrap().der())
        };
        assert_eq!(fault(|_| ()), None);
        assert!(
            fault(|it| it.is_ca = IsCa::Ca(BasicConstraints::Unconstrained))
                .unwrap()
                .contains("CA:FALSE")
        );
        assert_eq!(fault(|it| it.not_after = date_time_ymd(2001, 1, 1)), Some("it has expired"));
        assert_eq!(
            fault(|it| it.not_before = date_time_ymd(4000, 1, 1)),
            Some("it is not valid yet")
        );
        let for_clients =
            fault(|it| it.extended_key_usages = vec![ExtendedKeyUsagePurpose::ClientAuth]);
        assert_eq!(for_clients, Some("it is not meant for a server"));
    }
}
