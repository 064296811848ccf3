package checks.jhipster;

import checks.jhipster.domain.User;
import checks.jhipster.repository.AuthorityRepository;
import checks.jhipster.repository.UserRepository;
import java.security.Principal;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.springframework.beans.DirectFieldAccessor;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.event.EventListener;
import org.springframework.http.ResponseEntity;
import org.springframework.security.config.annotation.web.configuration.WebSecurityCustomizer;
import org.springframework.security.crypto.password.PasswordEncoder;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

/** The users and routes that the checks add to a generated server. Its own code is not changed. */
@RestController
class Additions {
  record Changes(Long lifetimeS) {}

  private final ApplicationContext app;

  Additions(ApplicationContext app) {
    this.app = app;
  }

  @Bean
  static WebSecurityCustomizer openControl() {
    return web -> web.ignoring().requestMatchers("/control");
  }

  @EventListener(ApplicationReadyEvent.class)
  void addUsersAndAnnounce() {
    var role = app.getBean(AuthorityRepository.class).findById("ROLE_USER").orElseThrow();
    var password = app.getBean(PasswordEncoder.class).encode("right-horse");
    for (var name : List.of("alice", "bob", "carol")) {
      var user = new User();
      user.setLogin(name);
      user.setPassword(password);
      user.setActivated(!name.equals("carol"));
      user.setAuthorities(Set.of(role));
      app.getBean(UserRepository.class).save(user);
    }
    System.out.println("Listening on " + app.getEnvironment().getProperty("local.server.port"));
  }

  @RequestMapping("/api/me")
  Map<String, String> me(Principal user) {
    return Map.of("me", user.getName());
  }

  @PostMapping("/api/invalid")
  ResponseEntity<?> invalid() {
    return ResponseEntity.badRequest().body(Map.of("title", "No"));
  }

  @PostMapping("/control")
  Map<String, String> control(@RequestBody Changes changes) {
    if (changes.lifetimeS() != null) {
      new DirectFieldAccessor(app.getBean("authenticateController"))
          .setPropertyValue("tokenValidityInSeconds", changes.lifetimeS());
    }
    return Map.of();
  }
}
