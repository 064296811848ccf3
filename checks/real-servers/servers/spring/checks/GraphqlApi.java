package checks;

import java.security.Principal;
import java.util.Map;
import org.springframework.graphql.data.method.annotation.MutationMapping;
import org.springframework.graphql.data.method.annotation.QueryMapping;
import org.springframework.security.access.prepost.PreAuthorize;
import org.springframework.stereotype.Controller;

@Controller
@PreAuthorize("isAuthenticated()")
class GraphqlApi {
  @QueryMapping
  Map<String, String> me(Principal user) {
    return Map.of("id", user.getName(), "name", user.getName());
  }

  @QueryMapping
  @PreAuthorize("hasAuthority('admin')")
  Map<String, String> admin(Principal user) {
    return me(user);
  }

  @MutationMapping
  Map<String, String> saveProfile(Principal user) {
    return me(user);
  }
}
