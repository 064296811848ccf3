package checks;

import static org.springframework.security.config.Customizer.withDefaults;

import java.util.Map;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.CsrfConfigurer;
import org.springframework.security.core.Authentication;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.csrf.CsrfToken;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

/** Spring Security's form login, logout and remember-me, with its default CSRF set-up. */
@RestController
@EnableAutoConfiguration
class SessionServer {
  private static Customizer<CsrfConfigurer<HttpSecurity>> csrfSetup;

  public static void main(String[] args) {
    start(args, withDefaults());
  }

  static void start(String[] args, Customizer<CsrfConfigurer<HttpSecurity>> setup) {
    csrfSetup = setup;
    new SpringApplicationBuilder(SessionServer.class, Api.class, Answers.class).run(args);
  }

  @Bean
  SecurityFilterChain security(HttpSecurity http, Answers answers) throws Exception {
    http.authorizeHttpRequests(requests -> requests
            .requestMatchers("/csrf", "/error", "/api/forgot").permitAll()
            .anyRequest().authenticated())
        .formLogin(withDefaults())
        .rememberMe(withDefaults())
        .csrf(csrfSetup);
    answers.configure(http);
    return http.build();
  }

  @GetMapping("/csrf")
  CsrfToken csrf(CsrfToken token) {
    return token;
  }

  @GetMapping("/api/user")
  Map<String, Object> user(Authentication user) {
    var roles = user.getAuthorities().stream()
        .map(authority -> authority.getAuthority().replaceFirst("^ROLE_", ""))
        .toList();
    return Map.of("id", user.getName(), "name", user.getName(), "roles", roles);
  }
}
