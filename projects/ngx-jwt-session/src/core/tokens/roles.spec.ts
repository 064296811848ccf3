import { withUser } from 'ngx-jwt-session';
import { testToken } from 'ngx-jwt-session/testing';
import { openTab, server, signedInTab } from '../../../test/tab';

describe('roles that are numbers', () => {
  for (const claims of [{ roles: [0, null] }, { roles: 0 }, { role: 0 }]) {
    it(`count as their text in ${JSON.stringify(claims)}`, async () => {
      const { auth } = await openTab();
      await auth.setTokens({ accessToken: testToken(claims) });
      expect([auth.roles(), auth.hasRole(0), auth.hasRole('0'), auth.hasRole(1)]).toEqual([
        ['0'],
        true,
        true,
        false,
      ]);
    });
  }

  it('count as their text in a user', async () => {
    server.script('/api/user', { body: { id: 1, groups: [2, 'x'] } });
    const user = withUser({ url: '/api/user', roles: (me) => me['groups'] });
    expect((await signedInTab({ features: [user] })).auth.roles()).toEqual(['2', 'x']);
  });
});
