package checks;

import static org.springframework.security.config.http.SessionCreationPolicy.STATELESS;

import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import java.util.Map;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpStatus;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.authentication.dao.DaoAuthenticationProvider;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.cors.CorsConfiguration;

/**
 * A resource server that issues its own JWTs, and takes them with no scheme. It answers a bad token
 * with 401. With --ignoresBadTokens=true it treats the caller as a visitor instead, as many
 * hand-written filters do, and then it is Spring for GraphQL that rejects the operation.
 */
@RestController
@EnableAutoConfiguration
class JwtServer {
  record Credentials(String username, String password) {}

  record Changes(Integer lifetimeS, Boolean isRevoked) {}

  private final Tokens tokens = new Tokens();
  private final UserDetailsService users;
  private volatile int lifetimeS = 600;

  @Value("${ignoresBadTokens:false}")
  private boolean ignoresBadTokens;

  JwtServer(UserDetailsService users) {
    this.users = users;
  }

  public static void main(String[] args) {
    new SpringApplicationBuilder(JwtServer.class, Api.class, GraphqlApi.class)
        .properties("spring.graphql.schema.locations=classpath:graphql-api/")
        .run(args);
  }

  @Bean
  SecurityFilterChain security(HttpSecurity http) throws Exception {
    var allowed = new CorsConfiguration().applyPermitDefaultValues();
    allowed.setAllowedOrigins(List.of(System.getenv("APP_ORIGIN")));
    return http
        .authorizeHttpRequests(requests -> requests
            .requestMatchers("/api/**").authenticated()
            .anyRequest().permitAll())
        .oauth2ResourceServer(server -> server
            .bearerTokenResolver(this::tokenOf)
            .jwt(jwt -> jwt.decoder(tokens.decoder("access"))))
        .sessionManagement(sessions -> sessions.sessionCreationPolicy(STATELESS))
        .cors(cors -> cors.configurationSource(request -> allowed))
        .csrf(csrf -> csrf.disable())
        .build();
  }

  private String tokenOf(HttpServletRequest request) {
    var token = request.getHeader("authorization");
    if (token == null || !ignoresBadTokens) return token;
    try {
      return tokens.decoder("access").decode(token).getTokenValue();
    } catch (JwtException bad) {
      return null;
    }
  }

  @PostMapping("/login")
  Map<String, String> login(@RequestBody Credentials given) {
    var attempt = UsernamePasswordAuthenticationToken.unauthenticated(given.username(), given.password());
    var user = (UserDetails) new DaoAuthenticationProvider(users).authenticate(attempt).getPrincipal();
    return Map.of(
        "accessToken", tokens.issue(user, "access", lifetimeS),
        "refreshToken", tokens.issue(user, "refresh", 86_400));
  }

  @PostMapping("/login/refresh")
  Map<String, String> refresh(@RequestParam("RefreshToken") String token) {
    var user = users.loadUserByUsername(tokens.decoder("refresh").decode(token).getSubject());
    return Map.of("accessToken", tokens.issue(user, "access", lifetimeS));
  }

  @ExceptionHandler(JwtException.class)
  @ResponseStatus(HttpStatus.UNAUTHORIZED)
  void refuse() {}

  @PostMapping("/control")
  Map<String, String> control(@RequestBody Changes changes) {
    if (changes.lifetimeS() != null) lifetimeS = changes.lifetimeS();
    if (Boolean.TRUE.equals(changes.isRevoked())) tokens.revokeAll();
    return Map.of();
  }
}
