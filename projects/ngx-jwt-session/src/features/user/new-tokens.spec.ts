import { withUser } from 'ngx-jwt-session';
import { deferred } from '../../../test/fake-server';
import { openTab, server } from '../../../test/tab';
import { settle, until } from '../../../test/waiting';

describe('updateTokens during a load of the user', () => {
  it('waits for its own load, and not for the earlier one', async () => {
    const menus = [deferred<string>(), deferred<string>()];
    let loads = 0;
    const load = (user) => menus[loads++].promise.then((menu) => ({ ...user, menu }));
    const { auth } = await openTab({ features: [withUser<any>({ url: '/api/user', load })] });
    const login = auth.setTokens(server.issue('alice'));
    await until(() => loads === 1);
    const menuAfterUpdate = auth.updateTokens(server.issue('alice')).then(() => auth.user()?.menu);
    await until(() => loads === 2);
    menus[0].resolve('old');
    await settle();
    expect(auth.userStatus()).toBe('loading');
    menus[1].resolve('new');
    await login;
    expect(await menuAfterUpdate).toBe('new');
  });
});
