package checks;

import org.springframework.security.web.csrf.CookieCsrfTokenRepository;

/** The form login with Spring Security 7's set-up for single-page apps. */
class SpaSessionServer {
  public static void main(String[] args) {
    SessionServer.start(args, csrf -> {
      csrf.spa();
      if (System.getenv("COOKIE_AT_ROOT") == null) return;
      var cookies = CookieCsrfTokenRepository.withHttpOnlyFalse();
      cookies.setCookiePath("/");
      csrf.csrfTokenRepository(cookies);
    });
  }
}
