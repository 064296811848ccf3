<?php

// Laravel's own session guard, remember-me and CSRF middleware, behind a login that redirects as
// the one in its manual does. With SETUP=api it answers with statuses, and is for guests only, as in
// the starter kits. PHP's server runs this file for each request.

require 'Illuminate/autoload.php';

use Illuminate\Foundation\{Application, Bootstrap};
use Illuminate\Http\Request;
use Illuminate\Support\Facades\{Auth, DB, Hash, Route, Schema};

class User extends Illuminate\Foundation\Auth\User
{
    protected $hidden = ['password', 'remember_token'];
}

/** Laravel's `guest` middleware, which each app of this version has a copy of. */
class GuestsOnly
{
    public function handle(Request $request, Closure $next)
    {
        return Auth::check() ? redirect('/') : $next($request);
    }
}

class Kernel extends Illuminate\Foundation\Http\Kernel
{
    protected $bootstrappers = [Bootstrap\RegisterFacades::class, Bootstrap\BootProviders::class];
    protected $routeMiddleware = ['auth' => Illuminate\Auth\Middleware\Authenticate::class];
    protected $middlewareGroups = [
        'web' => [
            Illuminate\Cookie\Middleware\EncryptCookies::class,
            Illuminate\Cookie\Middleware\AddQueuedCookiesToResponse::class,
            Illuminate\Session\Middleware\StartSession::class,
            Illuminate\Foundation\Http\Middleware\VerifyCsrfToken::class,
        ],
    ];
}

$folder = getenv('DATA_FOLDER');
$isFirstRequest = !file_exists("$folder/users.sqlite");
touch("$folder/users.sqlite");
@mkdir("$folder/sessions");
@mkdir("$folder/bootstrap/cache", recursive: true);

$app = new Application($folder);
$app['env'] = 'production';
$app->instance('config', new Illuminate\Config\Repository([
    'app' => ['key' => substr(hash('sha256', $folder), 0, 32), 'cipher' => 'AES-256-CBC', 'locale' => 'en'],
    'auth' => [
        'defaults' => ['guard' => 'web'],
        'guards' => ['web' => ['driver' => 'session', 'provider' => 'users']],
        'providers' => ['users' => ['driver' => 'eloquent', 'model' => User::class]],
    ],
    'database' => [
        'default' => 'sqlite',
        'connections' => ['sqlite' => ['driver' => 'sqlite', 'database' => "$folder/users.sqlite"]],
    ],
    'hashing' => ['driver' => 'bcrypt', 'bcrypt' => ['rounds' => 4]],
    'logging' => ['default' => 'server', 'channels' => ['server' => ['driver' => 'errorlog']]],
    'session' => [
        'driver' => 'file', 'files' => "$folder/sessions", 'cookie' => 'laravel_session',
        'lifetime' => 120, 'expire_on_close' => false, 'lottery' => [0, 100], 'encrypt' => false,
        'path' => '/', 'domain' => null, 'secure' => false, 'http_only' => true, 'same_site' => 'lax',
    ],
    'view' => ['paths' => [], 'compiled' => $folder],
]));
$app->singleton(
    Illuminate\Contracts\Debug\ExceptionHandler::class,
    Illuminate\Foundation\Exceptions\Handler::class,
);
foreach (['Auth', 'Cookie', 'Database', 'Encryption', 'Filesystem', 'Session', 'Translation', 'View'] as $part) {
    $app->register("Illuminate\\$part\\{$part}ServiceProvider");
}
$app->register(Illuminate\Hashing\HashServiceProvider::class);
$kernel = $app->make(Kernel::class);
$app->instance('request', $request = Request::capture());
$kernel->bootstrap();

if ($isFirstRequest) {
    Schema::create('users', function ($table) {
        $table->id();
        $table->string('name');
        $table->string('email');
        $table->string('password');
        $table->rememberToken();
    });
    foreach (['alice', 'bob'] as $name) {
        $password = Hash::make('right-horse');
        DB::table('users')->insert(['name' => $name, 'email' => "$name@example.com", 'password' => $password]);
    }
}

Route::middleware('web')->group(function () {
    $isApi = getenv('SETUP') === 'api';
    Route::get('/', fn () => $isApi ? ['Laravel' => app()->version()] : '<!doctype html><title>Welcome</title>');
    Route::get('/login', fn () => '<!doctype html><title>Log in</title>')->name('login');
    // Sanctum is not in Debian. Its route is this: an empty reply through the web middleware.
    Route::get('/sanctum/csrf-cookie', fn () => response()->noContent());
    Route::post('/login', function (Request $request) use ($isApi) {
        if (!Auth::attempt($request->only('email', 'password'), $request->boolean('remember'))) {
            $errors = ['email' => 'These credentials do not match.'];
            return $isApi ? response(['errors' => $errors], 422) : back()->withErrors($errors);
        }
        $request->session()->regenerate();
        return $isApi ? response()->noContent() : redirect()->intended('/');
    })->middleware($isApi ? [GuestsOnly::class] : []);
    Route::post('/logout', function (Request $request) use ($isApi) {
        Auth::logout();
        $request->session()->invalidate();
        $request->session()->regenerateToken();
        return $isApi ? response()->noContent() : redirect('/');
    })->middleware($isApi ? ['auth'] : []);
    Route::post('/api/forgot', fn () => ['me' => 'anyone']);
    Route::middleware('auth')->group(function () {
        Route::get('/api/user', fn () => Auth::user());
        Route::any('/api/me', fn () => ['me' => Auth::user()->name]);
        Route::get('/api/admin', fn () => abort(403));
        Route::post('/api/invalid', fn () => response(['errors' => ['title' => ['Required']]], 422));
    });
});

$response = $kernel->handle($request)->send();
$kernel->terminate($request, $response);
