// Prints a query string that lets its bearer create, list and read an Azure account's containers.
// Usage: sas.js ACCOUNT KEY
import { createHmac } from "node:crypto";

const [account, key] = process.argv.slice(2);
const grant = { sp: "rwlc", ss: "b", srt: "sco", se: "2100-01-01T00:00:00Z", sv: "2019-12-12" };

// The empty lines are the limits that this grant does not have: a start, an address and a protocol.
const signed = [account, grant.sp, grant.ss, grant.srt, "", grant.se, "", "", grant.sv, ""].join("\n");
const sig = createHmac("sha256", Buffer.from(key, "base64")).update(signed).digest("base64");

console.log(new URLSearchParams({ ...grant, sig }).toString());
