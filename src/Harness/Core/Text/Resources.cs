namespace Conformance.Harness.Core.Text;

/// <summary>The files that ship inside the tool.</summary>
internal static class Resources
{
    /// <summary>The files below a folder, in order of name. They are the harness's own unless another assembly is given.</summary>
    public static IEnumerable<(string Name, string Text)> Under(string folder, System.Reflection.Assembly? assembly = null)
    {
        assembly ??= typeof(Resources).Assembly;
        var files = assembly
            .GetManifestResourceNames()
            .Select(resource => (Resource: resource, Name: resource.Replace('\\', '/')))
            .Where(file => file.Name.StartsWith($"{folder}/", StringComparison.Ordinal))
            .OrderBy(file => file.Name, StringComparer.Ordinal);
        foreach (var (resource, name) in files)
        {
            using var reader = new StreamReader(assembly.GetManifestResourceStream(resource)!);
            yield return (name, reader.ReadToEnd());
        }
    }
}
