package checks;

import java.util.Map;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.web.authentication.HttpStatusEntryPoint;
import org.springframework.security.web.authentication.logout.HttpStatusReturningLogoutSuccessHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** How projects have the form login and the logout answer. `--answers` chooses one way. */
@RestController
class Answers {
  @Value("${answers:defaults}")
  private String way;

  void configure(HttpSecurity http) throws Exception {
    switch (way) {
      case "defaults" -> {}
      case "pages" -> http
          .formLogin(login -> login
              .loginPage("/login")
              .defaultSuccessUrl("/home", true)
              .failureUrl("/login?error=true")
              .permitAll())
          .logout(logout -> logout.logoutSuccessUrl("/login?logout=true").deleteCookies("JSESSIONID").permitAll());
      case "statuses" -> http
          .formLogin(login -> login
              .successHandler((request, response, user) -> response.setStatus(204))
              .failureHandler((request, response, error) -> response.setStatus(401)))
          .logout(logout -> logout.logoutSuccessHandler(new HttpStatusReturningLogoutSuccessHandler(HttpStatus.NO_CONTENT)))
          .exceptionHandling(errors -> errors.authenticationEntryPoint(new HttpStatusEntryPoint(HttpStatus.UNAUTHORIZED)));
      case "json" -> http
          .formLogin(login -> login.defaultSuccessUrl("/api/user", true).failureUrl("/loginFailed").permitAll());
      default -> throw new IllegalArgumentException(way);
    }
  }

  /** With no form, as when the app's own page is served for these paths. */
  @GetMapping({"/login", "/home"})
  ResponseEntity<String> page() {
    return ResponseEntity.ok().header("Content-Type", "text/html").body("<!doctype html><app-root></app-root>");
  }

  @GetMapping("/loginFailed")
  Map<String, String> loginFailed() {
    return Map.of("message", "Try again");
  }
}
