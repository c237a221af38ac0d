//! What stands between a wallet and its node, and a node that gives no verdict.

use rcgen::{BasicConstraints, CertificateParams, IsCa, KeyPair, date_time_ymd};
use rustls::crypto::{CryptoProvider, SupportedKxGroup, aws_lc_rs};
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::version::{TLS12, TLS13};
use rustls::{ServerConfig, SupportedProtocolVersion};

use crate::desk::{Desk, Run};
use crate::stand_in::StandIn;

type Offer = (&'static SupportedProtocolVersion, &'static dyn SupportedKxGroup);

fn post_quantum() -> Offer {
    (&TLS13, aws_lc_rs::kx_group::X25519MLKEM768)
}

fn empty_ledger() -> Desk {
    let desk = Desk::empty();
    desk.all("keygen operator\ninit --key operator.key");
    desk
}

/// A server with a self-signed certificate, which becomes the desk's only authority.
fn secured(
    desk: &Desk,
    (version, group): Offer,
    adjust: fn(&mut CertificateParams),
) -> StandIn<'_> {
    let mut wishes = CertificateParams::new(["127.0.0.1".to_owned()]).unwrap();
    adjust(&mut wishes);
    let key = KeyPair::generate().unwrap();
    let certificate = wishes.self_signed(&key).unwrap();
    desk.write("authorities.pem", certificate.pem());
    let provider = CryptoProvider { kx_groups: vec![group], ..aws_lc_rs::default_provider() };
    let config = ServerConfig::builder_with_provider(provider.into());
    let config = config.with_protocol_versions(&[version]).unwrap().with_no_client_auth();
    let key = PrivatePkcs8KeyDer::from(key.serialize_der()).into();
    StandIn::serving(desk, Some(config.with_single_cert(vec![certificate.into()], key).unwrap()))
}

#[track_caller]
fn assert_fails(run: &Run, code: &str, words: &str) {
    let error = run.json();
    assert_eq!((run.status, &error["code"]), (Some(1), &code.into()), "{run:#?}");
    assert!(error["error"].as_str().unwrap().contains(words), "no {words:?} in {run:#?}");
}

#[test]
fn a_classical_key_exchange_is_named_and_can_be_refused_before_the_token_is_sent() {
    let desk = empty_ledger();
    let with = |node: &StandIn<'_>, setting| {
        Run::from(node.command("status").env("PQTADL_KEY_EXCHANGE", setting).output().unwrap())
    };
    for (offer, agreed) in [
        ((&TLS12, aws_lc_rs::kx_group::X25519), "TLS 1.2 with X25519"),
        ((&TLS13, aws_lc_rs::kx_group::X25519), "TLS 1.3 with X25519"),
        ((&TLS13, aws_lc_rs::kx_group::SECP256R1), "TLS 1.3 with secp256r1"),
    ] {
        let node = secured(&desk, offer, |_| ());
        assert_fails(&with(&node, "post-quantum"), "unauthorized", agreed);
        assert_fails(&with(&node, "postquantum"), "bad_input", "PQTADL_KEY_EXCHANGE");
        assert_eq!(node.traffic().requests, 0);
        for line in ["status", "verify"] {
            let run = node.run(line);
            assert_eq!((run.status, run.stderr.lines().count()), (Some(0), 1), "{run:#?}");
            assert!(run.stderr.contains(&format!("uses {agreed},")), "{run:#?}");
        }
        // The token has crossed, though the command fails.
        node.state().gateway = Some(502);
        assert!(node.run("status").stderr.contains(agreed));
    }
    let run = with(&secured(&desk, post_quantum(), |_| ()), "post-quantum");
    assert_eq!((run.status, run.stderr.as_str()), (Some(0), ""));
}

#[test]
fn what_is_wrong_with_a_certificate_is_said_plainly() {
    let desk = empty_ledger();
    let faults: [(fn(&mut CertificateParams), _); 4] = [
        (|it| it.is_ca = IsCa::Ca(BasicConstraints::Unconstrained), "CA:FALSE"),
        (|it| it.subject_alt_names.clear(), "subjectAltName"),
        (|it| it.not_after = date_time_ymd(2001, 1, 1), "has expired"),
        (|it| it.not_before = date_time_ymd(4000, 1, 1), "not valid yet"),
    ];
    for (fault, words) in faults {
        assert_fails(&secured(&desk, post_quantum(), fault).run("status"), "unauthorized", words);
    }
    let [stranger, _trusted] = [(); 2].map(|()| secured(&desk, post_quantum(), |_| ()));
    assert_fails(&stranger.run("status"), "unauthorized", "not signed by an authority");
}

#[test]
fn a_gateways_own_answer_is_told_as_such() {
    let desk = empty_ledger();
    let node = StandIn::serving(&desk, None);
    for (status, code, words) in [
        (502, "unavailable", "answered 502 in the node's place; check that the node behind it"),
        (503, "unavailable", "answered 503"),
        (504, "unavailable", "waits a minute"),
        (301, "unavailable", "no redirect"),
        (403, "unauthorized", "Authorization header"),
        (413, "refused", "size of a request"),
        (404, "unavailable", "is not a PQ-TaDL node's"),
    ] {
        node.state().gateway = Some(status);
        assert_fails(&node.run("status"), code, words);
    }
}

in_every_scheme!(a_payment_without_a_verdict_is_not_called_refused);

fn a_payment_without_a_verdict_is_not_called_refused(scheme: &str) {
    let desk = Desk::with_banks(scheme);
    let node = StandIn::serving(&desk, None);
    desk.write("day.csv", "to,asset,amount\nBirch,USD,4\n");
    for line in ["pay 1 USD --to Birch", "pay 2 USD --to Birch --id a", "pay --batch day.csv"] {
        let line = format!("{line} --key alder.key");
        node.state().verdicts = [503].into();
        let run = node.run(&line);
        assert_fails(&run, "outcome_unknown", "not known");

        // The voters come back, and the payment lands.
        let entry = node.state().held.take().unwrap();
        assert_eq!(run.json()["entry"], entry.id().to_string());
        node.state().verdicts.clear();
        desk.write("held.tx", entry.as_bytes());
        desk.ok("submit held.tx");
        node.run(&line).ok();
    }
    assert_eq!(desk.balances("birch")["USD"], "7.00");

    node.state().verdicts = [503].into();
    let too_much = node.run("pay 500 USD --to Birch --key alder.key");
    assert_fails(&too_much, "insufficient_funds", "93.00");
}

#[test]
fn after_a_lost_verdict_stale_is_believed_only_if_the_ledger_shows_it() {
    let desk = Desk::with_banks("row");
    let node = StandIn::serving(&desk, None);
    desk.ok("pay 1 USD --to Birch --key alder.key --out first.tx");
    let submit = || {
        node.state().verdicts = [503, 409].into();
        let mut command = node.command("submit first.tx");
        Run::from(command.env("PQTADL_TIMEOUT", "600").output().unwrap())
    };
    assert_fails(&submit(), "outcome_unknown", "not known");
    desk.ok("pay 2 USD --to Birch --key alder.key");
    assert_fails(&submit(), "stale", "");
}
