/** Serves an Express app on a free port of loopback, and tells the checks which. */
export function listen(app) {
  const server = app.listen(0, '127.0.0.1', () =>
    console.log(`Listening on ${server.address().port}`),
  );
}
