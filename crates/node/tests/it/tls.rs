//! The client API inside TLS.

use std::{
    fs,
    io::{self, Read, Write},
    net::{Ipv4Addr, TcpListener, TcpStream},
    process::Command,
    sync::mpsc,
    thread,
    time::Duration,
};

use pqtadl_client::remote::{Error, Options, Remote};
use pqtadl_store::Source;
use rustls::{
    ClientConfig, ClientConnection, NamedGroup, RootCertStore,
    crypto::{CryptoProvider, aws_lc_rs},
    pki_types::{CertificateDer, pem::PemObject},
};

use crate::{
    api::lone_node,
    cluster::{Cluster, PATIENCE, wait_for},
};

fn secure_node() -> Cluster {
    let certify = || rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    lone_node(|node| {
        let (own, folder) = (certify(), node.folder(0));
        fs::write(folder.join("own.pem"), own.cert.pem()).unwrap();
        fs::write(folder.join("tls.key"), own.signing_key.serialize_pem()).unwrap();
        fs::write(folder.join("other.pem"), certify().cert.pem()).unwrap();
        let tls = "[api.tls]\ncertificate = 'own.pem'\nkey = 'tls.key'\n[limits]";
        node.configure(0, "[limits]", tls);
    })
}

fn trusting(node: &Cluster, file: &str, port: u16) -> Result<Remote, Error> {
    let mut options = Options::default();
    (options.authorities, options.patience) = (Some(node.folder(0).join(file)), PATIENCE);
    Remote::new(&format!("https://127.0.0.1:{port}"), &node.token(0), options)
}

/// A port that passes one connection on to `target`, and the first TLS record that comes back.
fn tap(target: u16) -> (u16, mpsc::Receiver<Vec<u8>>) {
    let (listener, (tell, told)) =
        (TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap(), mpsc::channel());
    let port = listener.local_addr().unwrap().port();
    thread::spawn(move || {
        let near = listener.accept().unwrap().0;
        let far = TcpStream::connect((Ipv4Addr::LOCALHOST, target)).unwrap();
        thread::scope(|scope| {
            scope.spawn(|| io::copy(&mut &near, &mut &far));
            let mut record = vec![0; 5];
            (&far).read_exact(&mut record).unwrap();
            record.resize(5 + usize::from(u16::from_be_bytes([record[3], record[4]])), 0);
            (&far).read_exact(&mut record[5..]).unwrap();
            (&near).write_all(&record).unwrap();
            tell.send(record).unwrap();
            drop(io::copy(&mut &far, &mut &near));
        });
    });
    (port, told)
}

#[test]
fn https_serves_only_a_client_that_trusts_the_certificate() {
    let node = secure_node();
    let trusting = |file| trusting(&node, file, node.port(0));
    let client = trusting("own.pem").unwrap();
    let payment = node.banks.payment(&client, 0, 1);
    let refused = trusting("other.pem").unwrap().submit(&payment);
    assert!(matches!(refused, Err(Error::Untrusted { .. })), "{refused:?}");
    assert!(matches!(trusting("absent.pem"), Err(Error::NoAuthorities(_))));
    assert!(node.client_at(0, node.port(0), Duration::ZERO).height().is_err());
    assert_eq!(client.submit(&payment).unwrap().id, payment.id());
}

#[test]
fn a_wallet_and_a_node_agree_on_ml_kem_and_a_client_without_it_is_still_served() {
    let node = secure_node();
    let (port, hello) = tap(node.port(0));
    assert!(trusting(&node, "own.pem", port).unwrap().height().is_ok());
    // The ServerHello's `key_share`: its length, X25519MLKEM768, and a share of 1,088 + 32 bytes.
    let key_share = [0x0033, 1124, 0x11ec, 1120_u16].map(u16::to_be_bytes).concat();
    assert!(hello.recv().unwrap().windows(key_share.len()).any(|it| it == key_share));

    // Some clients know no ML-KEM.
    let kx_groups = vec![aws_lc_rs::kx_group::X25519];
    let provider = CryptoProvider { kx_groups, ..aws_lc_rs::default_provider() };
    let mut roots = RootCertStore::empty();
    roots.add(CertificateDer::from_pem_file(node.folder(0).join("own.pem")).unwrap()).unwrap();
    let config = ClientConfig::builder_with_provider(provider.into());
    let config = config.with_safe_default_protocol_versions().unwrap();
    let config = config.with_root_certificates(roots).with_no_client_auth();
    let mut old = ClientConnection::new(config.into(), "127.0.0.1".try_into().unwrap()).unwrap();
    old.complete_io(&mut TcpStream::connect((Ipv4Addr::LOCALHOST, node.port(0))).unwrap()).unwrap();
    assert!(!old.is_handshaking());
    assert_eq!(old.negotiated_key_exchange_group().unwrap().name(), NamedGroup::X25519);
}

#[test]
fn the_manuals_recipe_makes_a_certificate_that_sighup_puts_in_place() {
    let manual = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/operating.md");
    let manual = fs::read_to_string(manual).unwrap();
    let recipe = manual.split("```").find_map(|block| block.strip_prefix("sh\nopenssl"));
    let mut node = secure_node();
    let mut renew = |line: &str| {
        let made = Command::new("sh").args(["-c", line]).current_dir(node.folder(0)).output();
        assert!(made.as_ref().unwrap().status.success(), "{made:?}");
        let before = node.log(0).matches("got SIGHUP").count();
        node.signal(0, "HUP");
        wait_for("the reload", || node.log(0).matches("got SIGHUP").count() > before);
        let is_trusted = |file| trusting(&node, file, node.port(0)).unwrap().height().is_ok();
        (["first.pem", "own.pem"].map(is_trusted), node.log(0))
    };
    let (trusted, log) = renew("cp own.pem first.pem; cp other.pem own.pem");
    assert!(trusted == [true, false] && log.contains("keeps its certificate"), "{log}");

    let recipe = format!("openssl{}", recipe.unwrap().replace("chain.pem", "own.pem"));
    let (trusted, log) = renew(&recipe);
    assert!(trusted == [false, true] && !log.contains("wallets refuse"), "{log}");
    let (trusted, log) = renew(&recipe.replace("CA:FALSE", "CA:TRUE"));
    assert!(trusted == [false, false] && log.contains("a certificate authority's"), "{log}");
}
