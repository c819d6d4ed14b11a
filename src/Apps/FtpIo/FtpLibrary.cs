using System.Net.Sockets;
using Conformance.Apps.Ftp.Client;
using Conformance.Apps.Programs;
using Conformance.Drivers.Links;
using Conformance.Drivers.Native;
using Conformance.Stack.Files;
using Conformance.Stack.Sockets;

namespace Conformance.Apps.FtpIo;

/// <summary>
/// The functions of ftpio(3) that start without a connection. They read FTP_TIMEOUT and FTP_PASSIVE_MODE from the environment.
/// </summary>
/// <remarks>
/// A failure is an <see cref="FtpException"/>. A malformed URL, or a name with a line end in it, is a <see cref="FormatException"/>.
/// </remarks>
public sealed class FtpLibrary
{
    private readonly Host _host;
    private readonly Func<string, string?> _variable;

    /// <summary>Uses the operating system's sockets and this process's environment.</summary>
    public FtpLibrary()
        : this(
            new Host(new NativeNetwork(), new MemoryFileSystem(TimeProvider.System), TimeProvider.System),
            Environment.GetEnvironmentVariable
        )
    { }

    /// <summary>Uses the sockets and the clock of a simulated host, and this process's environment.</summary>
    public FtpLibrary(SimulatedHost host)
        : this(HostOf(host ?? throw new ArgumentNullException(nameof(host))), Environment.GetEnvironmentVariable) { }

    internal FtpLibrary(Host host, Func<string, string?> variable) => (_host, _variable) = (host, variable);

    /// <summary>Where a verbose connection writes its dialogue, without the password. Standard error by default.</summary>
    public TextWriter Log { get; init; } = Console.Error;

    /// <summary>ftpErrString: what a code means.</summary>
    public static string ErrorString(int code) =>
        code switch
        {
            0 => "No error",
            FtpException.NoReply => "The connection failed or timed out",
            332 or 532 => "An account is needed",
            421 => "Service not available",
            425 => "Cannot open the data connection",
            426 => "Connection closed, transfer aborted",
            450 or 550 => "File unavailable",
            451 => "Local error at the server",
            452 or 552 => "Not enough storage",
            500 => "Command not recognized",
            501 => "Syntax error in the arguments",
            502 or 504 => "Not implemented",
            503 => "Bad sequence of commands",
            530 => "Not logged in",
            551 => "Page type unknown",
            553 => "File name not allowed",
            >= 100 and < 200 => "In progress",
            >= 200 and < 300 => "Done",
            >= 300 and < 400 => "More information is needed",
            >= 400 and < 500 => "Temporary failure",
            >= 500 and < 600 => "Permanent failure",
            _ => "Unknown error",
        };

    /// <summary>ftpLogin and ftpLoginAf. The connection starts in binary type and passive mode.</summary>
    /// <param name="host">A name or an address.</param>
    /// <param name="user">Null for an anonymous login.</param>
    /// <param name="password">Null for none.</param>
    /// <param name="port">Zero for 21.</param>
    /// <param name="verbose">Whether the dialogue goes to <see cref="Log"/>.</param>
    /// <param name="family">Limits which of the host's addresses are tried.</param>
    /// <param name="cancellation">Gives up.</param>
    public async Task<FtpConnection> LoginAsync(
        string host,
        string? user = null,
        string? password = null,
        int port = 0,
        bool verbose = false,
        AddressFamily family = AddressFamily.Unspecified,
        CancellationToken cancellation = default
    )
    {
        var caller = new Caller(_host, FtpClient.TimeoutOf(_variable)) { Family = family };
        FtpClient? client = null;
        try
        {
            client = await FtpClient.ConnectAsync(caller, host, port == 0 ? FtpClient.DefaultPort : port, cancellation);
            var connection = new FtpConnection(client, Log, FtpClient.PassiveModeOf(_variable)) { Verbose = verbose };
            await client.LogInAsync(user, password, cancellation);
            await client.RequireAsync("TYPE I", "Cannot set the type", cancellation);
            client = null;
            return connection;
        }
        catch (IOException error)
        {
            throw new FtpException(error);
        }
        finally
        {
            client?.Dispose();
        }
    }

    /// <summary>
    /// ftpGetURL and ftpGetURLAf. The end of the file, or disposing the stream, closes the connection.
    /// A login in the URL counts where none is given.
    /// </summary>
    public Task<FtpStream> GetUrlAsync(
        string url,
        string? user = null,
        string? password = null,
        AddressFamily family = AddressFamily.Unspecified,
        CancellationToken cancellation = default
    ) => OpenUrlAsync(url, user, password, family, (connection, name) => connection.GetAsync(name, 0, cancellation), cancellation);

    /// <summary>ftpPutURL and ftpPutURLAf. Disposing the stream ends the file and closes the connection.</summary>
    public Task<FtpStream> PutUrlAsync(
        string url,
        string? user = null,
        string? password = null,
        AddressFamily family = AddressFamily.Unspecified,
        CancellationToken cancellation = default
    ) => OpenUrlAsync(url, user, password, family, (connection, name) => connection.PutAsync(name, cancellation), cancellation);

    private static Host HostOf(SimulatedHost host) => new(host.Sockets, new MemoryFileSystem(host.Clock), host.Clock);

    private async Task<FtpStream> OpenUrlAsync(
        string text,
        string? user,
        string? password,
        AddressFamily family,
        Func<FtpConnection, string, Task<FtpStream>> open,
        CancellationToken cancellation
    )
    {
        var url = Url.Parse(text);
        if (url.Scheme != "ftp" || FtpPath.OfUrl(url.Path) is not { IsListing: false } path)
            throw new FormatException("the URL must start with ftp:// and name a file");
        var connection = await LoginAsync(url.Host, user ?? url.User, password ?? url.Password, url.Port ?? 0, false, family, cancellation);
        try
        {
            await connection.EnterAsync(path, cancellation);
            var stream = await open(connection, path.Name);
            stream.OwnsConnection = true;
            return stream;
        }
        catch
        {
            await connection.DisposeAsync();
            throw;
        }
    }
}
