// Headless Chromium, kept off the network.
import { chromium } from "playwright-core";

const FLAGS = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
  "--disable-component-update", "--disable-sync"];

export async function withPage(executablePath, viewport, visit) {
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  try {
    return await visit(await browser.newPage({ viewport }));
  } finally {
    await browser.close();
  }
}
