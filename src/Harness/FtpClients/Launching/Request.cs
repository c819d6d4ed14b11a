using System.Net;

namespace Conformance.Harness.FtpClients.Launching;

/// <summary>What a client can be asked to do.</summary>
internal enum Errand
{
    Get,
    Put,
    List,
    ResumeGet,

    /// <summary>Downloads the files of a directory into the working directory, under the names that the server lists.</summary>
    GetAll,
}

/// <summary>One run of a client.</summary>
/// <param name="Errand">What it is to do.</param>
/// <param name="Server">Where.</param>
/// <param name="Login">As whom.</param>
/// <param name="Path">The file or directory on the server, relative to where the login leads.</param>
/// <param name="Place">Its local files.</param>
internal sealed record Request(Errand Errand, IPEndPoint Server, NetworkCredential Login, string Path, Workplace Place)
{
    public string Scheme { get; init; } = "ftp";

    /// <summary>The command for explicit TLS is to be used, where there is a separate one.</summary>
    public bool UsesTlsCommand { get; init; }

    /// <summary>The client may need to trust our authority.</summary>
    public bool MeetsTls { get; init; }

    /// <summary>Everything but letters, digits and <c>-._~</c> is percent-encoded. A directory ends in a slash.</summary>
    public string Url
    {
        get
        {
            var path = string.Join('/', Path.Split('/').Select(Uri.EscapeDataString));
            var login = $"{Uri.EscapeDataString(Login.UserName)}:{Uri.EscapeDataString(Login.Password)}";
            return $"{Scheme}://{login}@{Server}/{path}{(Errand is Errand.List or Errand.GetAll && path != "" ? "/" : "")}";
        }
    }
}
