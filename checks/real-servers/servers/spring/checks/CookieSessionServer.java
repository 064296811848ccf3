package checks;

import org.springframework.security.web.csrf.CookieCsrfTokenRepository;
import org.springframework.security.web.csrf.CsrfTokenRequestAttributeHandler;

/** The form login with the CSRF token in a cookie, for Spring Security 6, which has no spa(). */
class CookieSessionServer {
  public static void main(String[] args) {
    SessionServer.start(args, csrf -> csrf
        .csrfTokenRepository(CookieCsrfTokenRepository.withHttpOnlyFalse())
        .csrfTokenRequestHandler(new CsrfTokenRequestAttributeHandler()));
  }
}
