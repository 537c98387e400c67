//! Uploads to Azure and GCS, each against an imitation on loopback.
//!
//! Every storage here must be given keys: without them, the host asks the cloud's metadata address.

mod once {
    use crate::support::service::{Service, free_port};
    use crate::support::*;

    const SMALL: usize = 1000;

    /// Two whole parts and a short one.
    const LARGE: usize = 12 << 20;

    const AZURE_KEY: &str = "c2VjcmV0";

    /// A server, and the storage that its uploads go to.
    struct Cloud {
        server: Server,
        storage: Service,
        /// Asks the storage itself for its files.
        listing: Call,
        /// The element of that answer which holds a file's key.
        key_tag: &'static str,
    }

    impl Cloud {
        /// Azurite, which checks each request's signature as Azure does.
        fn azure() -> Self {
            let app = app("azure");
            let port = free_port();
            let endpoint = format!("http://127.0.0.1:{port}/acme");

            let mut azurite = tools::node_tool(&app, "node_modules/azurite/dist/src/blob/main.js");
            azurite.env("AZURITE_ACCOUNTS", format!("acme:{AZURE_KEY}"));
            azurite.args(["--blobHost", "127.0.0.1", "--blobPort", &port.to_string()]);
            azurite.args(["--inMemoryPersistence", "--disableTelemetry"]);
            let storage = Service::start(&mut azurite, port);

            let mut sign = tools::node_tool(&app, "sas.js");
            sign.args(["acme", AZURE_KEY]);
            let grant = output(sign);
            let container = Client::new(&format!("{endpoint}/files?restype=container&{grant}"));
            container.call("PUT", "").expect(201);

            let options = json!({
                "account_name": "acme",
                "container": "files",
                "endpoint": endpoint,
                "credential_type": "access_key",
                "access_key": AZURE_KEY,
            });
            let server = app.config(format!("storage: {{ azure: {options} }}")).serve();
            Self { server, storage, listing: container.get("&comp=list"), key_tag: "<Name>" }
        }

        /// Moto's S3 server, which checks no token. The host speaks GCS's XML API, which follows
        /// S3's, and the imitations of GCS lack its deletes and its uploads in parts.
        fn gcs() -> Self {
            let app = app("gcs");
            let port = free_port();
            let base_url = format!("http://127.0.0.1:{port}");

            let mut moto = tools::python_tool(&app, "moto_server");
            moto.args(["-H", "127.0.0.1", "-p", &port.to_string()]);
            let storage = Service::start(&mut moto, port);

            let bucket = Client::new(&format!("{base_url}/files"));
            bucket.call("PUT", "").expect(200);

            let account = json!({
                "private_key": "",
                "private_key_id": "",
                "client_email": "",
                "disable_oauth": true,
            });
            let options = json!({
                "bucket": "files",
                "base_url": base_url,
                "service_account_key": account.to_string(),
                // Moto cannot parse the empty token that `disable_oauth` gives.
                "bearer_token": "a",
            });
            let server = app.config(format!("storage: {{ gcs: {options} }}")).serve();
            Self { server, storage, listing: bucket.get("?list-type=2"), key_tag: "<Key>" }
        }

        /// The storage has the files of these rows, and no others.
        #[track_caller]
        fn assert_holds(&self, rows: &[&Value]) {
            let listing = self.listing.clone().expect(200).text();

            assert_eq!(listing.matches(self.key_tag).count(), rows.len(), "{listing}");
            for row in rows {
                assert_has(&listing, row["photo"].as_str().unwrap());
            }
        }
    }

    fn app(storage: &str) -> App {
        let upload = format!("upload: {{ field: photo, storage: {storage}, max_size: 16mb }}");
        let yaml = things("photo: { type: file }")
            .replace("create: {", &format!("create: {{ {upload},"))
            .replace("update: {", &format!("update: {{ {upload},"));
        App::new().resource(yaml)
    }

    /// Bytes that never repeat, so that a part out of its place shows.
    fn content(size: usize) -> Vec<u8> {
        let mut bytes = vec![0; size];
        blake3::Hasher::new().update(&size.to_le_bytes()).finalize_xof().fill(&mut bytes);
        bytes
    }

    fn with_file(call: Call, size: usize) -> Call {
        let head =
            "--cut\r\nContent-Disposition: form-data; name=\"photo\"; filename=\"a.bin\"\r\n\r\n";
        let mut form = head.as_bytes().to_vec();
        form.extend(content(size));
        form.extend_from_slice(b"\r\n--cut--\r\n");

        call.bytes("multipart/form-data; boundary=cut", form)
    }

    fn upload(server: &Server, size: usize) -> Call {
        with_file(server.call("POST", "/v1/things"), size)
    }

    fn replace(server: &Server, row: &Value, size: usize) -> Call {
        with_file(server.call("PATCH", &at("things", row)), size)
    }

    fn download(server: &Server, row: &Value) -> Call {
        server.get(&format!("{}/photo", at("things", row)))
    }

    #[track_caller]
    fn assert_downloads(server: &Server, row: &Value, size: usize) {
        let bytes = download(server, row).expect(200).bytes;
        assert!(bytes == content(size), "{size} bytes came back as {} others", bytes.len());
    }

    fn files_come_back_whole_and_leave(cloud: Cloud) {
        let server = &cloud.server;

        let small = upload(server, SMALL).data(201);
        let large = upload(server, LARGE).data(201);
        assert_downloads(server, &small, SMALL);
        assert_downloads(server, &large, LARGE);
        cloud.assert_holds(&[&small, &large]);

        let replaced = replace(server, &large, SMALL + 1).data(200);
        assert_downloads(server, &replaced, SMALL + 1);
        cloud.assert_holds(&[&small, &replaced]);

        server.delete(&at("things", &small)).expect(204);
        cloud.assert_holds(&[&replaced]);
    }

    fn a_stopped_storage_gives_503(cloud: Cloud) {
        let server = cloud.server;
        let kept = upload(&server, SMALL).data(201);

        drop(cloud.storage);
        upload(&server, SMALL).error(503);
        replace(&server, &kept, SMALL).error(503);
        download(&server, &kept).error(503);

        assert_eq!(server.all("/v1/things"), [kept]);
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python tools"]
    fn files_go_to_azure_come_back_whole_and_leave_it() {
        files_come_back_whole_and_leave(Cloud::azure());
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python tools"]
    fn files_go_to_gcs_come_back_whole_and_leave_it() {
        files_come_back_whole_and_leave(Cloud::gcs());
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python tools"]
    fn azure_being_down_gives_503_and_changes_no_row() {
        a_stopped_storage_gives_503(Cloud::azure());
    }

    #[test]
    #[ignore = "tests/run adds this: it needs Python tools"]
    fn gcs_being_down_gives_503_and_changes_no_row() {
        a_stopped_storage_gives_503(Cloud::gcs());
    }
}
