//! The demo's cases, each run on the committed module and on one just built from its source.

use crate::support::*;

fn on_both_modules(case: impl Fn(&Server)) {
    let shop = || App::copy_of(&checkout("guests/shop"));
    case(&shop().serve());
    case(&shop().file("plugins/shop.wasm", guest("shop")).serve());
}

/// The README's `$ curl` lines, run in one shell, must print the lines shown under them.
#[test]
#[ignore = "tests/run adds this: it needs curl"]
fn the_readmes_curl_lines_give_the_output_shown() {
    let readme = std::fs::read_to_string(checkout("README.md")).unwrap();
    let transcript: String = readme
        .split("```console\n")
        .skip(1)
        .map(|block| block.split("```").next().unwrap())
        .collect();
    let transcript = transcript.replace("\\\n", "");
    let (commands, shown): (Vec<_>, Vec<_>) =
        transcript.lines().partition(|line| line.starts_with("$ "));
    assert!(shown.len() >= 2);
    on_both_modules(|server| {
        let script: String =
            commands.iter().map(|line| format!("{}; echo\n", &line[2..])).collect();
        let output = server
            .app
            .program("bash")
            .args(["-ec", &script.replace("localhost:3000", &server.url)])
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        let printed: Vec<_> = printed.lines().filter(|line| !line.is_empty()).collect();
        assert_eq!(printed.len(), shown.len(), "{printed:?}");
        for (printed, shown) in printed.iter().zip(&shown) {
            // An ellipsis stands for the rest of a string that differs each time.
            let mut rest = *printed;
            for piece in shown.split('…') {
                rest = rest
                    .strip_prefix(piece)
                    .unwrap_or_else(|| panic!("{printed}\nis not\n{shown}"));
                rest = &rest[rest.find('"').unwrap_or(0)..];
            }
            assert_eq!(rest, "");
        }
    });
}

#[test]
fn an_address_is_taken_in_any_letter_case() {
    on_both_modules(|server| {
        server.post("/v1/customers", json!({"email": "kim@example.com", "name": "Kim"})).data(201);
        server.post("/v1/customers", json!({"email": "KIM@example.com", "name": "Kim"})).error(409);
    });
}

/// An admin, a member, and a product with this much stock.
pub fn open(server: &Server, stock: u32) -> (Client, Client, Value) {
    let admin = server.user("admin", 9, None);
    let product = admin
        .post(
            "/v1/products",
            json!({"name": "Tea", "price_cents": 500, "cost_cents": 200, "stock": stock}),
        )
        .data(201);
    (admin, server.user("member", 1, None), product)
}

fn order(client: &Client, product: &Value, quantity: u32) -> Call {
    client.post("/v1/orders", json!({"product_id": product["id"], "quantity": quantity}))
}

#[test]
fn an_order_is_priced_reserves_stock_and_can_be_cancelled_once() {
    on_both_modules(|server| {
        let (admin, member, product) = open(server, 5);
        let stock = || server.get(&at("products", &product)).data(200)["stock"].clone();
        let placed = order(&member, &product, 3).data(201);
        assert_eq!((&placed["total_cents"], stock()), (&json!(1500), json!(2)));
        assert_eq!(order(&member, &product, 3).error(409)["details"], json!({"available": 2}));
        assert_eq!(
            order(&member, &json!({"id": uuid(7)}), 1).invalid(),
            ["product_id:invalid_reference"]
        );
        let cancel = member.call("POST", &format!("{}/cancel", at("orders", &placed)));
        assert_eq!(
            (cancel.clone().data(200)["status"].clone(), stock()),
            (json!("cancelled"), json!(5))
        );
        cancel.error(409);
        assert_eq!(
            column(&admin.get("/v1/audit_logs").data(200), "action"),
            json!(["orders.create", "orders.cancel"])
        );
    });
}

#[test]
fn a_coupon_used_twice_undoes_the_order_its_stock_and_its_audit_row() {
    on_both_modules(|server| {
        let (_, member, product) = open(server, 5);
        let call = member.post(
            "/v1/orders",
            json!({"product_id": product["id"], "quantity": 1, "coupon": "WELCOME10"}),
        );
        assert_eq!(call.clone().data(201)["total_cents"], 450);
        assert_eq!(call.invalid(), ["coupon:already_used"]);
        assert_eq!(server.app.sql("SELECT (SELECT count(*) FROM orders), (SELECT count(*) FROM audit_logs), stock FROM products"), "1|1|4");
    });
}

#[test]
fn only_the_owner_edits_and_a_suspended_product_is_refused() {
    on_both_modules(|server| {
        let (admin, member, product) = open(server, 5);
        let path = at("orders", &order(&member, &product, 1).data(201));
        for other in [&admin, &server.user("member", 2, None)] {
            other.patch(&path, json!({"note": "theirs"})).error(403);
        }
        assert_eq!(member.patch(&path, json!({"note": "mine"})).data(200)["note"], "mine");
        admin.patch(&at("products", &product), json!({"status": "suspended"})).data(200);
        assert_eq!(
            server.get(&at("products", &product)).error(403)["message"],
            "This product is suspended"
        );
        assert_eq!((server.all("/v1/products").len(), admin.all("/v1/products").len()), (0, 1));
        assert_eq!(
            member.get(&format!("{path}?include=product")).data(200)["product"],
            Value::Null
        );
    });
}

#[test]
fn two_hundred_parallel_orders_against_a_quota_of_a_hundred_leave_a_hundred() {
    on_both_modules(|server| {
        let (_, member, product) = open(server, 1000);
        let statuses = in_parallel(200, |_| order(&member, &product, 1).send().status);
        assert_eq!(
            [201, 422].map(|wanted| statuses.iter().filter(|status| **status == wanted).count()),
            [100, 100]
        );
        assert_eq!(server.app.sql("SELECT (SELECT count(*) FROM orders), (SELECT count(*) FROM audit_logs), stock FROM products"), "100|100|900");
    });
}

#[test]
fn a_job_mails_the_receipt_and_then_records_it() {
    let mail = stub::Stub::start(|_| ("202 Accepted".into(), String::new()));
    on_both_modules(|server| {
        assert!(server.reload(|app| app.write(".env", format!("MAIL_ORIGIN={}", mail.url))));
        let (_, member, product) = open(server, 5);
        let placed = order(&member, &product, 3).data(201);
        let receipt = eventually("a receipt", || member.all("/v1/receipts").pop());
        assert_eq!(receipt["order_id"], placed["id"]);
        assert_has(&mail.requests.lock().unwrap().pop().unwrap(), "You paid 15.00.");
    });
}

#[test]
fn the_morning_job_mails_what_is_running_low() {
    let mail = stub::Stub::start(|_| ("202 Accepted".into(), String::new()));
    on_both_modules(|server| {
        assert!(server.reload(|app| app.write(".env", format!("MAIL_ORIGIN={}", mail.url))));
        let (admin, ..) = open(server, 4);
        for (name, stock, status) in
            [("Jam", 0, "listed"), ("Oats", 5, "listed"), ("Rum", 1, "suspended")]
        {
            let product = json!({"name": name, "price_cents": 1, "stock": stock, "status": status});
            admin.post("/v1/products", product).data(201);
        }

        server.app.stdout(&["jobs:run", "report_low_stock"]);
        let sent = eventually("a mail", || mail.requests.lock().unwrap().pop());
        assert_has(&sent, "Running low: Jam (0), Tea (4).");
    });
}

#[test]
fn the_live_page_is_open_to_all_and_the_orders_behind_it_are_not() {
    on_both_modules(|server| {
        let page = server.get("/v1/live").expect(200);
        assert_eq!(page.header("content-type"), Some("text/html; charset=utf-8"));
        assert_eq!(page.text(), server.app.read("hooks/src/live.html"));
        server.get("/v1/orders/watch").error(401);
    });
}

#[test]
#[ignore = "tests/run adds this: it needs Chromium"]
fn a_browser_follows_its_own_orders_through_a_restart_and_misses_none() {
    let app = App::copy_of(&checkout("guests/shop"));
    let token = app.stdout(&["token", "--role", "member", "--sub", &uuid(1)]);
    let app = app.env("TOKEN", token);
    let server = app.serve();
    let url = server.url.clone();

    let (_, _, product) = open(&server, 10);
    let place = |server: &Server, member, note: &str| {
        let order = json!({"product_id": product["id"], "quantity": 1, "note": note});
        server.user("member", member, None).post("/v1/orders", order).data(201)
    };
    let first = place(&server, 1, "listed");

    std::thread::scope(|scope| {
        let browser = scope.spawn(|| tools::browse(&app, "live", &url));
        let await_file = |name| {
            eventually(name, || (app.path(name).exists() || browser.is_finished()).then_some(()))
        };

        await_file("listed");
        place(&server, 2, "another member's");
        place(&server, 1, "<img src=x onerror=alert(1)>");
        await_file("followed");
        drop(server);

        // These are written by a host that the browser cannot reach.
        let elsewhere = app.serve();
        place(&elsewhere, 1, "missed");
        let cancel = format!("{}/cancel", at("orders", &first));
        elsewhere.user("member", 1, None).call("POST", &cancel).data(200);
        drop(elsewhere);

        let server = app.start(app.command(&["serve", "--listen", &url["http://".len()..]]));
        eventually("the stream", || (server.metric("tenter_streams") == 1.0).then_some(()));
        place(&server, 1, "after");
        browser.join().unwrap();
    });
}
