//! Four nodes on this machine, beside the embedded ledger: `cargo bench -p pqtadl-node`.
//!
//! Every payment is a compact one among four accounts, made as `pqtadl pay` makes it. The run fails
//! if one takes over 5 times as long on the network, or if a node's memory grows or passes 1 GiB.
//! It needs Linux, and about 12 GB in the temporary folder. `-- speed` or `-- memory` runs one part.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/it/banks.rs"]
mod banks;
#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/it/cluster.rs"]
mod cluster;
#[path = "../tests/it/ports.rs"]
mod ports;

use std::{array, env, fs, ops::Range, thread, time::Instant};

use pqtadl_client::{Client, Location, Order, Payer};
use pqtadl_ledger::{AccountId, Amount, AssetId, Decoys, Leg};
use pqtadl_ledger_compact::COMPACT;

use crate::{
    banks::Banks,
    cluster::{Cluster, files_under},
};

const NODES: usize = 4;
/// The accounts in a payment, and so its cells.
const GROUP: u32 = 4;
const GROUPS: u32 = 8;
const LONG_RUN: usize = 500;
const MIB: f64 = (1 << 20) as f64;

#[derive(Clone, Copy)]
enum Ledger {
    Embedded,
    Network,
}

fn group_of(bank: u32) -> Range<u32> {
    let first = bank / GROUP * GROUP;
    first..first + GROUP
}

/// Opens the ledger, and has `bank` pay its neighbour `count` times.
fn pay(cluster: &Cluster, ledger: Ledger, bank: u32, node: usize, count: usize) {
    let (client, journal) = match ledger {
        Ledger::Embedded => {
            let folder = Location::Folder(cluster.dir.path().join("origin"));
            (Client::open(&folder).unwrap(), "embedded.journal")
        }
        Ledger::Network => (Client::new(Box::new(cluster.client(node))), "network.journal"),
    };
    let key = &cluster.banks.keys[bank as usize];
    let payer = Payer::open(&client, key, &cluster.dir.path().join(journal)).unwrap();
    let payer = payer.with_decoys(Decoys::Among(group_of(bank).map(AccountId).collect()));
    let (from, to) = (AccountId(bank), AccountId(bank ^ 1));
    let order = Order::Transfer(vec![Leg { from, to, asset: AssetId(0), amount: Amount(1) }]);
    for _ in 0..count {
        payer.pay(&order).unwrap();
    }
}

/// How long `work` takes. It then lets the slower nodes finish, so that they burden nothing else.
fn seconds(cluster: &Cluster, work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    let taken = start.elapsed().as_secs_f64();
    cluster.wait_for_height((0..NODES).map(|node| cluster.head(node).height).max().unwrap());
    taken
}

/// Payments a second, when each of `banks` makes `each` of them, all at once.
fn rate(cluster: &Cluster, ledger: Ledger, banks: &[u32], each: usize) -> f64 {
    let all = || {
        thread::scope(|scope| {
            for (place, &bank) in banks.iter().enumerate() {
                scope.spawn(move || pay(cluster, ledger, bank, place % NODES, each));
            }
        });
    };
    (banks.len() * each) as f64 / seconds(cluster, all)
}

/// The ratio of the median times, with the two ledgers taking turns.
fn finality(cluster: &Cluster) -> f64 {
    let both = [Ledger::Embedded, Ledger::Network];
    let pair = |_| both.map(|ledger| seconds(cluster, || pay(cluster, ledger, 0, 0, 1)));
    let pairs: [_; 41] = array::from_fn(pair);
    let [embedded, network] = [0, 1].map(|side| {
        let mut times = pairs.map(|pair| 1e3 * pair[side]);
        times.sort_by(f64::total_cmp);
        (times[times.len() / 2], times[times.len() * 9 / 10])
    });
    println!("one payment, median ms        {:9.1} {:9.1}", embedded.0, network.0);
    println!("one payment, 90th centile ms  {:9.1} {:9.1}", embedded.1, network.1);
    network.0 / embedded.0
}

fn throughput(cluster: &Cluster) {
    let (rivals, apart): (Vec<_>, Vec<_>) =
        (group_of(0).collect(), (0..GROUPS).map(|group| group * GROUP).collect());
    for (name, banks, each) in [
        ("same columns, 1 wallet", &rivals[..1], 40),
        ("same columns, 4 wallets", &rivals[..], 10),
        ("disjoint, 8 wallets", &apart[..], 10),
    ] {
        let [embedded, network] =
            [Ledger::Embedded, Ledger::Network].map(|ledger| rate(cluster, ledger, banks, each));
        println!("{:29} {embedded:9.1} {network:9.1}", format!("{name}, /s"));
    }
}

/// What a node has used so far.
#[derive(Clone, Copy)]
struct Usage {
    resident: f64,
    peak: f64,
    cpu_ms: f64,
    disk: f64,
    sent: f64,
}

fn usage(cluster: &mut Cluster) -> [Usage; NODES] {
    array::from_fn(|node| {
        let id = cluster.process(node).id();
        let read = |file| fs::read_to_string(format!("/proc/{id}/{file}")).unwrap();
        let (status, stat) = (read("status"), read("stat"));
        let number = |text: &str, place| -> f64 {
            text.split_whitespace().nth(place).unwrap().parse().unwrap()
        };
        let bytes = |field| 1024.0 * number(status.split_once(field).unwrap().1, 0);
        let files = files_under(&cluster.folder(node));
        Usage {
            resident: bytes("VmRSS:"),
            peak: bytes("VmHWM:"),
            // User and system time, in ticks of 10 ms.
            cpu_ms: 10.0 * (number(&stat, 13) + number(&stat, 14)),
            disk: files.iter().map(|(_, length, _)| *length as f64).sum(),
            sent: cluster.any_metric(node, "runtime_outbound_bandwidth_total") as f64,
        }
    })
}

/// Makes the long run, and says whether memory stayed level and under 1 GiB.
fn endurance(cluster: &mut Cluster) -> bool {
    const STEP: usize = LONG_RUN / 10;
    let largest =
        |nodes: &[Usage], part: fn(&Usage) -> f64| nodes.iter().map(part).fold(0.0, f64::max) / MIB;
    let (first, mut resident) = (usage(cluster), Vec::new());
    for step in 0..LONG_RUN / STEP {
        seconds(cluster, || pay(cluster, Ledger::Network, 0, step % NODES, STEP));
        resident.push(largest(&usage(cluster), |it| it.resident));
    }
    let last = usage(cluster);
    let peak = largest(&last, |it| it.peak);
    println!("largest node's MiB after each {STEP} payments: {resident:.0?}, peak {peak:.0}");

    let for_each_cell = |part: fn(&Usage) -> f64| {
        let used = last.iter().map(part).sum::<f64>() - first.iter().map(part).sum::<f64>();
        used / (NODES * LONG_RUN * GROUP as usize) as f64
    };
    println!(
        "a cell costs a node {:.1} ms of CPU, {:.0} bytes of disk and {:.0} bytes sent",
        for_each_cell(|it| it.cpu_ms),
        for_each_cell(|it| it.disk),
        for_each_cell(|it| it.sent),
    );
    // A node that kept even a tenth of each payment would gain 44 MiB from one half to the next.
    let (early, late) = resident.split_at(resident.len() / 2);
    let growth = (late.iter().sum::<f64>() - early.iter().sum::<f64>()) / late.len() as f64;
    peak < 1024.0 && growth < 40.0
}

fn main() {
    // `cargo test --all-targets` runs this too, but without the flag.
    let (flags, parts): (Vec<_>, Vec<_>) = env::args().skip(1).partition(|it| it.starts_with('-'));
    if !flags.iter().any(|flag| flag == "--bench") {
        return;
    }
    let wanted = |part: &str| parts.is_empty() || parts.iter().any(|it| part.contains(it));
    if !wanted("speed") && !wanted("memory") {
        return;
    }
    let found = |folder: &_| Banks::found_with(folder, COMPACT, GROUP * GROUPS, &[]);
    let mut cluster = Cluster::stopped(NODES, found);
    cluster.start(0..NODES);
    pay(&cluster, Ledger::Network, 0, 0, 1);

    let ratio = wanted("speed").then(|| {
        println!("{:29} {:>9} {:>9}", "", "embedded", "network");
        let ratio = finality(&cluster);
        throughput(&cluster);
        println!("a payment is final on the network in {ratio:.2} times the embedded time");
        ratio
    });
    let level = wanted("memory").then(|| endurance(&mut cluster));
    cluster.wait_for_height(cluster.head(0).height);
    let heads = array::from_fn::<_, NODES, _>(|node| cluster.head(node));
    drop(cluster);
    assert!(heads.iter().all(|head| *head == heads[0]), "the nodes disagree");
    assert!(ratio.is_none_or(|it| it <= 5.0), "finality takes over 5 times the embedded payment");
    assert!(level != Some(false), "a node's memory grows, or passed 1 GiB");
}
