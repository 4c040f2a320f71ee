"use strict";

document.addEventListener("click", (event) => {
  const question = event.target.closest("[data-confirm]")?.dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});

// Checked here too, since a browser sends the whole upload before it reads the server's refusal.
document.addEventListener("change", ({ target: input }) => {
  if (input.type !== "file" || !input.form.dataset.mostBytes) return;
  const { mostBytes, mostFiles } = input.form.dataset;
  const bytes = [...input.files].reduce((sum, file) => sum + file.size, 0);
  let problem = "";
  if (bytes > mostBytes) problem = "This is over the upload limit. Send it in parts.";
  if (input.files.length > mostFiles) problem = `Send more than ${mostFiles} files as one zip.`;
  input.setCustomValidity(problem);
  input.reportValidity();
});

document.addEventListener("htmx:xhr:progress", ({ target, detail }) => {
  const bar = target.querySelector("progress");
  if (bar && detail.total) Object.assign(bar, { hidden: false, value: detail.loaded / detail.total });
});

// When a login has expired, the answer is the login page, which must not land inside this one.
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  if (new URL(detail.xhr.responseURL).pathname === "/login/") {
    detail.shouldSwap = false;
    location.reload();
  }
});

document.addEventListener("htmx:afterRequest", ({ detail: { xhr } }) => {
  const alert = document.getElementById("connection-problem");
  alert.hidden = xhr.status > 0 && xhr.status < 400;
  if (alert.hidden) return;
  const page = new DOMParser().parseFromString(xhr.responseText, "text/html");
  alert.textContent = page.querySelector("main p")?.textContent ?? "soilbook cannot be reached. Is it still running?";
});

// Files and whole folders can be dropped anywhere on the upload page.
(() => {
  if (!document.getElementById("upload")) return;
  const input = () => document.querySelector("#files input");
  const promised = (start) => new Promise((resolve, reject) => start(resolve, reject));

  async function filesIn(entry) {
    if (entry.name.startsWith(".")) return [];
    // A folder's name may tell the station. Uploads lose what stands before a real slash.
    if (entry.isFile) return [new File([await promised(entry.file.bind(entry))], entry.fullPath.slice(1).replaceAll("/", "\u2215"))];
    const reader = entry.createReader();
    const found = [];
    for (let batch; (batch = await promised(reader.readEntries.bind(reader))).length; ) {
      for (const each of batch) found.push(...(await filesIn(each)));
    }
    return found;
  }

  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", async (event) => {
    event.preventDefault();
    const items = [...event.dataTransfer.items].filter(({ kind }) => kind === "file");
    const dropped = await Promise.all(items.map((item) => (item.webkitGetAsEntry() ? filesIn(item.webkitGetAsEntry()) : [item.getAsFile()])));
    const all = new DataTransfer();
    [...input().files, ...dropped.flat()].forEach((file) => all.items.add(file));
    input().files = all.files;
    input().dispatchEvent(new Event("change", { bubbles: true }));
  });
})();
