using System.Security.Cryptography;
using System.Text;
using System.Text.Encodings.Web;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Conformance.Harness.Core.Text;
using Fluid;

namespace Conformance.Site;

/// <summary>Fills the templates, which escape every value. A page needs no other file, and may run no script but its own.</summary>
internal static partial class Pages
{
    private static readonly Dictionary<string, string> Templates = Resources
        .Under("templates", typeof(Pages).Assembly)
        .ToDictionary(file => Path.GetFileName(file.Name), file => file.Text);
    private static readonly TemplateOptions Options = new() { MemberAccessStrategy = new UnsafeMemberAccessStrategy() };
    private static readonly HtmlEncoder Encoder = HtmlEncoder.Create(UnicodeRanges.All);

    /// <param name="name">Its template.</param>
    /// <param name="title">For the heading and the window.</param>
    /// <param name="model">What the template calls "page".</param>
    /// <param name="isInSite">Whether there are other pages to link to.</param>
    public static string Render(string name, string title, object model, bool isInSite = true)
    {
        var script = Templates["search.js"];
        var context = new TemplateContext(Options)
            .SetValue("page", model)
            .SetValue("title", title)
            .SetValue("name", name)
            .SetValue("isInSite", isInSite);
        var body = Fill(name, context);
        return Fill(
            "frame",
            context
                .SetValue("body", body)
                .SetValue("style", Templates["site.css"])
                .SetValue("script", script)
                .SetValue("scriptHash", Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(script))))
        );
    }

    private static string Fill(string name, TemplateContext context) =>
        new FluidParser().Parse(WithIncludes(name)).Render(context, Encoder);

    /// <summary>Fluid would look for an included template in a file system, but ours are resources.</summary>
    private static string WithIncludes(string name) =>
        Include().Replace(Templates[$"{name}.liquid"], include => WithIncludes(include.Groups["name"].Value));

    [GeneratedRegex("""\{%-? include "(?<name>\w+)" %\}""")]
    private static partial Regex Include();
}
