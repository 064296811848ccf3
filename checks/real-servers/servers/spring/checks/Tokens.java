package checks;

import com.nimbusds.jose.jwk.source.ImmutableSecret;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import java.util.stream.Collectors;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;
import org.springframework.security.core.GrantedAuthority;
import org.springframework.security.core.userdetails.UserDetails;
import org.springframework.security.oauth2.core.DelegatingOAuth2TokenValidator;
import org.springframework.security.oauth2.jose.jws.MacAlgorithm;
import org.springframework.security.oauth2.jwt.JwsHeader;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtClaimsSet;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtEncoderParameters;
import org.springframework.security.oauth2.jwt.JwtTimestampValidator;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;
import org.springframework.security.oauth2.jwt.NimbusJwtEncoder;

/** Issues and checks JWTs of two types, "access" and "refresh". */
class Tokens {
  private final SecretKey key = new SecretKeySpec(UUID.randomUUID().toString().getBytes(), "HmacSHA256");
  private volatile String stamp = UUID.randomUUID().toString();

  String issue(UserDetails user, String type, int lifetimeS) {
    var now = Instant.now();
    var authorities = user.getAuthorities().stream().map(GrantedAuthority::getAuthority);
    var claims = JwtClaimsSet.builder()
        .id(UUID.randomUUID().toString())
        .subject(user.getUsername())
        .issuedAt(now)
        .expiresAt(now.plusSeconds(lifetimeS))
        .claim("authorities", authorities.collect(Collectors.joining(",")))
        .claim("type", type)
        .claim("stamp", stamp)
        .build();
    var parameters = JwtEncoderParameters.from(JwsHeader.with(MacAlgorithm.HS256).build(), claims);
    return new NimbusJwtEncoder(new ImmutableSecret<>(key)).encode(parameters).getTokenValue();
  }

  JwtDecoder decoder(String type) {
    var decoder = NimbusJwtDecoder.withSecretKey(key).build();
    decoder.setJwtValidator(new DelegatingOAuth2TokenValidator<>(
        // By default a token is taken for a minute after its expiry.
        new JwtTimestampValidator(Duration.ZERO),
        new JwtClaimValidator<String>("type", type::equals),
        new JwtClaimValidator<String>("stamp", value -> stamp.equals(value))));
    return decoder;
  }

  void revokeAll() {
    stamp = UUID.randomUUID().toString();
  }
}
