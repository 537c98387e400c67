// Drives the host's pages in Chromium: node browse.js SCENE URL [FOLDER for screenshots]
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { chromium } from "playwright-core";

const [scene, url, folder] = process.argv.slice(2);
const browser = await chromium.launch({
  executablePath: execSync("command -v chromium").toString().trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
});
const page = await browser.newPage({ viewport: { width: 1280, height: 860 } });
const faults = [];
page.on("pageerror", (error) => faults.push(String(error)));
page.on("console", (message) => message.text().includes("Content Security Policy") && faults.push(message.text()));
page.on("request", (request) => request.url().startsWith(url) || faults.push(`it asked for ${request.url()}`));
const photograph = (name) => folder && page.screenshot({ path: `${folder}/${name}.png` });

const scenes = {
  async docs() {
    await page.goto(`${url}/docs`);
    const card = page.locator('[id="customers.create"]');
    await card.locator("summary").first().click();
    await card.getByLabel("Body").fill('{"email": "Kim@Example.com", "name": "<img src=x onerror=alert(1)>"}');
    await card.getByRole("button", { name: "Send" }).click();
    await card.getByRole("status").getByText('"email":"kim@example.com"').waitFor();
    assert.equal(await page.locator("img").count(), 0);
    await photograph("docs");
    await page.getByRole("link", { name: "Errors" }).click();
    await page.getByRole("link", { name: "OUT_OF_STOCK" }).click();
    await page.getByText('"type": "/errors/out_of_stock"').waitFor();
    await photograph("error");
  },
  async shapes() {
    await page.goto(`${url}/docs`);
    const card = page.locator('[id="things.watch"]');
    await card.locator("summary").first().click();
    await card.getByRole("button", { name: "Send" }).click();
    await card.getByRole("status").getByText(": watching").waitFor();
  },
async inspector() {
    await page.goto(`${url}/_tenter`);
    await page.getByText("redeem_coupon", { exact: true }).waitFor();
    await page.getByText('"already_used"').waitFor();
    await page.getByText("UPDATE products SET stock").first().waitFor();
    await page.getByText('"quantity": 1').first().waitFor();
    await page.getByText("0 open").waitFor();
    await page.getByText("0 7 * * MON-FRI (Europe/London)").waitFor();
    await photograph("inspector");
    const markup = "<img/src=x/onerror=alert(1)>";
    await page.request.post(`${url}/v1/customers`, { data: { email: `"${markup}"@Example.com`, name: "Kim" } });
    await page.getByText(`${markup}\\"@example.com`).locator("visible=true").last().waitFor();
    assert.equal(await page.locator("img").count(), 0);
    await page.getByRole("button", { name: "send_receipt" }).click();
    await page.getByText("Thank you for your order").first().waitFor();
  },
  // The test takes its turn each time this writes a file.
  async live() {
    const lists = [];
    page.on("request", (request) => request.url().includes("/v1/orders?") && lists.push(request.url()));
    const cell = (name) => page.getByRole("cell", { name, exact: true });

    await page.goto(`${url}/v1/live`);
    await page.getByLabel("Token").fill(process.env.TOKEN);
    await page.getByRole("button", { name: "Watch" }).click();
    await cell("listed").waitFor();
    writeFileSync("listed", "");

    const markup = "<img src=x onerror=alert(1)>";
    await cell(markup).waitFor();
    writeFileSync("followed", "");

    await page.getByRole("status").getByText("Reconnecting").waitFor();
    await cell("after").waitFor();
    const shown = await page.locator("tbody td:nth-child(n+4)").allTextContents();
    assert.deepEqual(shown, ["open", "after", "open", "missed", "open", markup, "cancelled", "listed"]);
    assert.equal(await page.getByRole("status").textContent(), "Live");
    assert.equal(lists.length, 1);
    await photograph("live");
  },
};
try {
  await scenes[scene]();
  assert.deepEqual(faults, []);
} finally {
  await browser.close();
}
