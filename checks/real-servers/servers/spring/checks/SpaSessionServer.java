package checks;

/** The form login with Spring Security 7's set-up for single-page apps. */
class SpaSessionServer {
  public static void main(String[] args) {
    SessionServer.start(csrf -> csrf.spa());
  }
}
