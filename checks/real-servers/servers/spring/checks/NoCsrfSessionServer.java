package checks;

/** The form login with CSRF protection turned off, as in many tutorials. */
class NoCsrfSessionServer {
  public static void main(String[] args) {
    SessionServer.start(args, csrf -> csrf.disable());
  }
}
