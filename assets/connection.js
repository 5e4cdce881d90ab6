// When a request gets no answer, Dash leaves its job "running" for ever. So ask again for a few
// seconds, which rides out a dropped connection, and then end the job with a message.
(function () {
  const RETRY_DELAYS_MS = [200, 800, 2000];
  const GATEWAY_STATUSES = [502, 503, 504];
  const plainFetch = window.fetch.bind(window);
  const jobOutputs = new Set();

  function explain(status) {
    if (status === 401) return "You are no longer signed in. Reload the page.";
    if (status === 413) return "That is too large to send to the server.";
    if (status && !GATEWAY_STATUSES.includes(status)) {
      return `The server refused the request (HTTP ${status}). Reload the page and run it again.`;
    }
    return "The server is not answering. Check that sbdash is running, then run this again.";
  }

  // A job's last output is its error.
  function failure(request, status) {
    const { id, property } = request.outputs.at(-1);
    const key = typeof id === "string" ? id : JSON.stringify(id, Object.keys(id).sort());
    const error = { kind: "failed", message: explain(status), field: null };
    return Response.json({ multi: true, response: { [key]: { [property.split("@")[0]]: error } } });
  }

  async function fetchCallback(url, options) {
    const attempt = () => plainFetch(url, options).catch(() => null);
    let response = await attempt();
    if (response?.ok) return response;
    const request = JSON.parse(options.body);
    if (!jobOutputs.has(request.output)) return response ?? Response.error();
    // Only a poll is safe to send twice.
    for (const delay of url.includes("cacheKey=") ? RETRY_DELAYS_MS : []) {
      if (response && !GATEWAY_STATUSES.includes(response.status)) break;
      await new Promise((resume) => setTimeout(resume, delay));
      response = await attempt();
    }
    return response?.ok ? response : failure(request, response?.status);
  }

  async function fetchDependencies(url, options) {
    const response = await plainFetch(url, options);
    for (const callback of response.ok ? await response.clone().json() : []) {
      if (callback.background) jobOutputs.add(callback.output);
    }
    return response;
  }

  window.fetch = (url, options) => {
    if (String(url).includes("_dash-update-component")) return fetchCallback(url, options);
    if (String(url).includes("_dash-dependencies")) return fetchDependencies(url, options);
    return plainFetch(url, options);
  };
})();
