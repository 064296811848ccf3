package checks;

import java.security.Principal;
import java.util.Map;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.annotation.Bean;
import org.springframework.context.event.EventListener;
import org.springframework.http.ResponseEntity;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** The users and routes that each Spring server has. There is no page at "/". */
@RestController
@EnableMethodSecurity
class Api {
  @Bean
  static UserDetailsService users() {
    var user = User.builder().password("{noop}right-horse").authorities("user", "editor");
    return new InMemoryUserDetailsManager(user.username("alice").build(), user.username("bob").build());
  }

  @EventListener
  void announce(ApplicationReadyEvent event) {
    var port = event.getApplicationContext().getEnvironment().getProperty("local.server.port");
    System.out.println("Listening on " + port);
  }

  @RequestMapping("/api/me")
  Map<String, String> me(Principal user) {
    return Map.of("me", user.getName());
  }

  @GetMapping("/api/admin")
  @PreAuthorize("hasAuthority('admin')")
  Map<String, String> admin(Principal user) {
    return me(user);
  }

  @PostMapping("/api/invalid")
  ResponseEntity<?> invalid() {
    return ResponseEntity.badRequest().body(Map.of("title", "No"));
  }

  @PostMapping("/api/forgot")
  Map<String, String> forgot() {
    return Map.of("me", "anyone");
  }
}
